// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "blocks/ports.h"
#include "blocks/radio_tags.h"
#include "blocks/sink_reports.h"
#include "cell/station.h"
#include "cell/terminal.h"
#include "support/require.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/noncoherent/cell.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// The ports, tags and messages around a cell_end.
template <typename Block>
class cell_impl final : public Block
{
public:
    cell_impl(const std::string& name,
              const cell_settings& settings,
              std::unique_ptr<cell_end> end)
        : gr::block(name,
                    complex_ports(settings.num_antennas),
                    complex_ports(end->transmit_antennas())),
          d_settings(settings),
          d_end(std::move(end)),
          d_log(this->d_logger)
    {
        this->set_tag_propagation_policy(block::TPP_DONT);
        for (size_t port = 0; port < d_end->transmit_antennas(); ++port)
            this->set_min_output_buffer(port, output_buffer_samples);
        for (const pmt::pmt_t& port :
             {d_packets, d_sent, d_status, d_monitor, d_antennas})
            this->message_port_register_out(port);
        add_input(d_packets, [this](const pmt::pmt_t& pdu) { take_packet(pdu); });
        add_input(pmt::mp("async_msgs"), [this](const pmt::pmt_t& message) {
            const sink_report report(message);
            if (report.time_error || report.underflow)
                d_end->report_late();
            if (d_lateness.is_stuck(report))
                d_end->rest();
        });
    }

    pmt::pmt_t status() override
    {
        const std::lock_guard lock(d_mutex);
        return d_end->status();
    }

    void set_test(double probe_interval, bool load) override
    {
        const std::lock_guard lock(d_mutex);
        d_end->set_test(probe_interval, load);
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        d_end->displays = {publisher(d_monitor), publisher(d_antennas)};
        return true;
    }

    void forecast(int, gr_vector_int& needed) override
    {
        std::ranges::fill(needed, d_end->bursts.empty() ? 1 : 0);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_end->bursts.empty() && (!d_settings.lock_step || output_is_taken())) {
            const std::lock_guard lock(d_mutex);
            const size_t count = follow_clock(std::ranges::min(available));
            this->consume_each(d_end->process(planes_of(inputs), count));
            publish();
        }
        return d_end->bursts.empty() ? 0 : write(planes_of(outputs), room);
    }

private:
    /// Several frames, so that the receiver goes on while the radio takes one.
    static constexpr long output_buffer_samples = 1 << 17;
    static constexpr double status_interval = 0.25; ///< seconds

    /// A jump of the radio's time by more seconds than this is a new time, and not a gap.
    static constexpr double longest_gap = 60;

    template <typename Handler>
    void add_input(const pmt::pmt_t& port, Handler handler)
    {
        this->message_port_register_in(port);
        this->set_msg_handler(port, [this, handler](const pmt::pmt_t& message) {
            const std::lock_guard lock(d_mutex);
            d_log.handle([&] { handler(message); });
        });
    }

    std::function<void(const pmt::pmt_t&)> publisher(const pmt::pmt_t& port)
    {
        if (pmt::is_null(this->message_subscribers(port)))
            return {};
        return [this, port](const pmt::pmt_t& message) {
            this->message_port_pub(port, message);
        };
    }

    void take_packet(const pmt::pmt_t& pdu)
    {
        const byte_view bytes = pdu_bytes(pdu);
        const pmt::pmt_t to =
            pmt::dict_ref(pmt::car(pdu), pmt::mp("terminal"), pmt::PMT_NIL);
        std::optional<int> terminal;
        if (!pmt::is_null(to))
            terminal = in_range("terminal", number_in(to).value_or(NAN), 0,
                                max_cell_terminals - 1);
        d_end->send(bytes, terminal);
    }

    /// Waits a moment for the sink, if it still has samples to take.
    bool output_is_taken()
    {
        const auto taken = [&] {
            const buffer_sptr output = this->detail()->output(0);
            const thread::scoped_lock lock(*output->mutex());
            return output->space_available() == static_cast<int>(output->bufsize()) - 1;
        };
        if (taken())
            return true;
        tpb_detail& signals = this->detail()->d_tpb;
        thread::scoped_lock lock(signals.mutex);
        if (!signals.output_changed)
            signals.output_cond.timed_wait(lock, boost::posix_time::milliseconds(10));
        return false;
    }

    /// Heeds an rx_time on the next sample. Returns how many samples come before another.
    size_t follow_clock(size_t count)
    {
        std::vector<tag_t> tags;
        this->get_tags_in_window(tags, 0, 0, count, pmt::mp("rx_time"));
        for (const auto& [offset, report] : radio_reports(tags)) {
            if (offset > this->nitems_read(0))
                return offset - this->nitems_read(0);
            if (!report.time)
                continue;
            const double ahead = report.time->since(time_at(d_end->position()));
            const int64_t missing = std::llround(std::clamp(ahead, -1.0, longest_gap) *
                                                 d_settings.sample_rate);
            if (missing != 0 && d_end->position() > 0)
                d_end->skip(ahead > 0 && ahead < longest_gap ? missing : 0);
            d_clock = {d_end->position(), *report.time};
        }
        return count;
    }

    timestamp time_at(int64_t position) const
    {
        return d_clock.second.plus((position - d_clock.first) / d_settings.sample_rate);
    }

    void publish()
    {
        for (const auto& [terminal, position, bytes] : std::exchange(d_end->packets, {}))
            this->message_port_pub(
                d_packets, make_pdu(dictionary()
                                        .add("terminal", terminal)
                                        .add("rx_time", time_value(time_at(position))),
                                    bytes));
        if (d_end->now() >= d_next_status) {
            d_next_status =
                (std::floor(d_end->now() / status_interval) + 1) * status_interval;
            this->message_port_pub(d_status, d_end->status());
        }
        for (const uint64_t gone = d_end->departures(); d_announced < gone; ++d_announced)
            this->message_port_pub(d_sent, pmt::make_dict());
    }

    /// Writes as much of the first piece as there is room for.
    int write(output_planes out, size_t room)
    {
        const burst_piece& piece = d_end->bursts.front();
        const size_t length = piece.samples[0].size(),
                     count = std::min(room, length - d_written);
        if (piece.starts_burst)
            d_lateness.begin_burst(time_at(piece.position));
        for (size_t port = 0; port < out.size(); ++port) {
            const uint64_t first = this->nitems_written(port);
            std::copy_n(&piece.samples[port][d_written], count, out[port]);
            if (d_written == 0 && piece.starts_burst)
                this->add_item_tag(port, first, pmt::mp("tx_sob"), pmt::PMT_T);
            if (d_written == 0)
                this->add_item_tag(port, first, pmt::mp("tx_time"),
                                   time_value(time_at(piece.position)));
            if (d_written + count == length && piece.ends_burst)
                this->add_item_tag(port, first + count - 1, pmt::mp("tx_eob"),
                                   pmt::PMT_T);
        }
        d_written = (d_written + count) % length;
        if (d_written == 0)
            d_end->bursts.pop_front();
        return count;
    }

    const pmt::pmt_t d_packets = pmt::mp("packets"), d_sent = pmt::mp("sent"),
                     d_status = pmt::mp("status"), d_monitor = pmt::mp("monitor"),
                     d_antennas = pmt::mp("antennas");
    cell_settings d_settings;
    std::unique_ptr<cell_end> d_end;
    std::mutex d_mutex; ///< for all of d_end but its bursts, which one thread has alone
    limited_log d_log;
    lateness_watch d_lateness;
    std::pair<int64_t, timestamp> d_clock; ///< a position, and the radio's time there
    size_t d_written = 0;                  ///< of the first piece
    double d_next_status = 0;
    uint64_t d_announced = 0; ///< on the port "sent"
};

} // namespace

cell_station::sptr cell_station::make(const cell_settings& cell,
                                      const station_settings& own)
{
    return gnuradio::make_block_sptr<cell_impl<cell_station>>(
        "cell_station", cell, std::make_unique<station>(cell, own));
}

cell_terminal::sptr cell_terminal::make(const cell_settings& cell,
                                        const terminal_settings& own)
{
    return gnuradio::make_block_sptr<cell_impl<cell_terminal>>(
        "cell_terminal", cell, std::make_unique<terminal>(cell, own));
}

} // namespace gr::noncoherent
