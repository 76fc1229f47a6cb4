// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "blocks/ports.h"
#include "blocks/radio_tags.h"
#include "blocks/sink_reports.h"
#include "support/require.h"

#include <gnuradio/noncoherent/burst_keeper.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

namespace gr::noncoherent {
namespace {

class burst_keeper_impl final : public burst_keeper
{
public:
    burst_keeper_impl(int channels, uint64_t pps_period)
        : gr::block("burst_keeper", complex_ports(channels), complex_ports(channels)),
          d_period(pps_period)
    {
        set_tag_propagation_policy(TPP_DONT);
        set_min_noutput_items(zeros);
        const pmt::pmt_t port = pmt::mp("async_msgs");
        message_port_register_in(port);
        set_msg_handler(
            port, [this](const pmt::pmt_t& message) { heed(sink_report(message)); });
    }

    uint64_t restarts() const override { return d_restarts; }
    double last_start() const override { return d_last_start; }

    bool start() override
    {
        d_state = {};
        d_last_start = 0;
        return true;
    }

    void forecast(int, gr_vector_int& needed) override { std::ranges::fill(needed, 1); }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_state.open && d_state.stuck) {
            d_state.open = false;
            ++d_restarts;
            return end_with_zeros(planes_of(outputs));
        }
        if (const auto time = own_time())
            begin_burst(*time);
        else if (!d_state.open && d_state.answer)
            begin_burst(next_start(*d_state.answer));
        if (!d_state.open)
            return ask_the_time(planes_of(outputs));

        const int count = pass_tags(std::min(room, std::ranges::min(available)));
        for (size_t port = 0; port < outputs.size(); ++port)
            std::copy_n(planes_of(inputs)[port], count, planes_of(outputs)[port]);
        consume_each(count);
        return count;
    }

private:
    using clock = std::chrono::steady_clock;

    static constexpr int zeros = 16;

    /// Seconds. A sink may keep a report for half of this.
    static constexpr double start_lead = 0.2;

    /// A radio loses reports when it has many.
    static constexpr std::chrono::milliseconds asking_interval{500};
    static constexpr int asks_before_warning = 10;

    struct state {
        bool open = true; ///< the sink begins the first burst
        bool stuck = false;
        uint64_t taken = 0; ///< samples of the input's present burst
        lateness_watch watch;
        int asks = 0;
        clock::time_point asked;
        std::optional<timestamp> answer;
    };

    void heed(const sink_report& report)
    {
        d_state.stuck |= d_state.watch.is_stuck(report);
        if (d_state.asks > 0 && report.acknowledged && report.time &&
            report.time->since({}) >= d_last_start)
            d_state.answer = report.time;
    }

    /// The tx_time of the next sample, if that begins a burst.
    std::optional<timestamp> own_time()
    {
        std::vector<tag_t> tags;
        if (d_state.taken == 0)
            get_tags_in_window(tags, 0, 0, 1, d_time_key);
        return tags.empty() ? std::nullopt : time_in(tags[0].value);
    }

    timestamp next_start(const timestamp& now) const
    {
        const timestamp earliest = now.plus(start_lead);
        if (d_period == 0)
            return earliest;
        const double place = static_cast<double>(d_state.taken % d_period) / d_period;
        return {earliest.seconds + (place < earliest.fraction ? 1 : 0), place};
    }

    void begin_burst(const timestamp& time)
    {
        add_item_tag(0, nitems_written(0), d_start_key, pmt::PMT_T);
        add_item_tag(0, nitems_written(0), d_time_key, time_value(time));
        const uint64_t taken = d_state.taken;
        d_state = {};
        d_state.taken = taken;
        d_state.watch.begin_burst(time);
        d_last_start = time.since({});
    }

    /// A burst with no time is never late, and is acknowledged when all before it is
    /// done.
    int ask_the_time(output_planes out)
    {
        if (d_state.asks > 0 && clock::now() - d_state.asked < asking_interval) {
            std::this_thread::sleep_for(std::chrono::milliseconds(5));
            return 0;
        }
        if (++d_state.asks == asks_before_warning)
            d_logger->warn("the radio acknowledges no burst; is async_msgs connected?");
        d_state.asked = clock::now();
        add_item_tag(0, nitems_written(0), d_start_key, pmt::PMT_T);
        return end_with_zeros(out);
    }

    int end_with_zeros(output_planes out)
    {
        for (cfloat* plane : out)
            std::fill_n(plane, zeros, 0);
        add_item_tag(0, nitems_written(0) + zeros - 1, d_end_key, pmt::PMT_T);
        return zeros;
    }

    /// Takes up to `count` samples, but not beyond the end of a burst. Returns how many.
    int pass_tags(int count)
    {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count, d_end_key);
        if (!tags.empty()) {
            count = tags[0].offset - nitems_read(0) + 1;
            d_state.open = false;
        }
        d_state.taken = d_state.open ? d_state.taken + count : 0;
        get_tags_in_window(tags, 0, 0, count);
        for (const tag_t& tag : tags)
            if (tag.key != d_start_key && tag.key != d_time_key)
                add_item_tag(0, nitems_written(0) + (tag.offset - nitems_read(0)),
                             tag.key, tag.value, tag.srcid);
        return count;
    }

    const pmt::pmt_t d_start_key = pmt::mp("tx_sob"), d_end_key = pmt::mp("tx_eob"),
                     d_time_key = pmt::mp("tx_time");
    uint64_t d_period;
    state d_state;
    std::atomic<uint64_t> d_restarts = 0;
    std::atomic<double> d_last_start = 0;
};

} // namespace

burst_keeper::sptr burst_keeper::make(int num_channels, std::uint64_t pps_period)
{
    require_range("num_channels", num_channels, 1, max_antennas);
    static std::mutex mutex;
    static auto* const kept = new std::vector<sptr>; // even past the end of main()
    const std::lock_guard lock(mutex);
    return kept->emplace_back(
        gnuradio::make_block_sptr<burst_keeper_impl>(num_channels, pps_period));
}

} // namespace gr::noncoherent
