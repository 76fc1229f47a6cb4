// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/input_end.h"
#include "blocks/messages.h"
#include "blocks/ports.h"
#include "blocks/prefault.h"
#include "blocks/radio_tags.h"
#include "blocks/restart.h"
#include "diagnosis/antenna_monitor.h"
#include "ofdm/frame_facts.h"
#include "ofdm/synchronizer.h"
#include "recording/stream_clock.h"

#include "support/require.h"

#include <gnuradio/noncoherent/ofdm_sync.h>

#include <algorithm>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

class ofdm_sync_impl final : public ofdm_sync
{
public:
    ofdm_sync_impl(const waveform& format, int antennas, const sync_options& options)
        : gr::block("ofdm_sync",
                    complex_ports(antennas),
                    complex_ports(antennas, format.settings().carriers)),
          d_format(format),
          d_options(options),
          d_sync(std::in_place, format.settings(), antennas, options),
          d_facts(format),
          d_looks(format)
    {
        // The synchroniser works in the input buffers, which the scheduler sizes from
        // these two: room for three of its longest views.
        set_output_multiple(format.frame_symbols());
        set_relative_rate(2 * format.frame_symbols(), 3 * d_sync->longest_view());
        for (int port = 0; port < antennas; ++port)
            set_min_output_buffer(port, 4L * format.frame_symbols());
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(d_events);
        message_port_register_out(d_antennas);
    }

    sync_statistics statistics() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_published;
    }

    bool check_topology(int, int) override
    {
        forget_buffer_sizes(*this);
        d_unread.save(*this);
        return true;
    }

    /// A flowgraph that is started again, or rewired, has new buffers and a new stream.
    bool start() override
    {
        d_unread.restore(*this);
        prefault_buffers(detail());
        d_watched = !pmt::is_null(message_subscribers(d_antennas));
        const buffer_reader_sptr input = detail()->input(0);
        if (std::exchange(d_input, input).lock() != input ||
            static_cast<int64_t>(nitems_read(0)) != d_origin + d_consumed) {
            d_origin = nitems_read(0);
            d_consumed = d_seen = 0;
            d_facts = frame_facts(d_format);
            d_looks = antenna_monitor(d_format);
            d_dropped_earlier = d_counts.frames_dropped;
            d_sync.emplace(d_format.settings(), input_signature()->max_streams(),
                           d_options);
            d_clock = {};
            d_drained = false;
        }

        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        // One sample more than last time is enough to keep the count of samples current.
        const int64_t end = std::min(d_sync->end_needed(), d_seen + 1);
        // The synchroniser may hold frames, which it lets out when the input has ended.
        const bool drain = !d_drained && items_until_end(detail());
        std::ranges::fill(required, drain ? 0 : std::max<int64_t>(0, end - d_consumed));
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const auto begin = d_consumed;
        const int unread = std::ranges::min(available);
        const stream_view view{planes_of(inputs), begin, begin + unread,
                               items_until_end(detail()) != unread};
        read_tags(view.end);

        int items = 0;
        for (; items + d_format.frame_symbols() <= room;
             items += d_format.frame_symbols()) {
            const auto frame = d_sync->next_frame(
                view, advanced(planes_of(outputs), items * d_format.settings().carriers));
            d_drained = !frame && !view.more;
            if (!frame)
                break;
            ++d_counts.frames_detected;
            tag_frame(*frame, nitems_written(0) + items);
        }
        d_facts.check_if_idle(view);
        report_faults();
        if (const auto look = d_watched ? d_looks.look_if_idle(view) : std::nullopt)
            message_port_pub(d_antennas, *look);

        d_consumed = std::clamp(d_sync->oldest_needed(), begin, view.end);
        d_clock.forget_before(d_sync->earliest_start());
        consume_each(d_consumed - begin);
        d_counts.frames_dropped = d_dropped_earlier + d_sync->frames_dropped();
        const std::lock_guard lock(d_mutex);
        d_published = d_counts;
        return items;
    }

private:
    void read_tags(int64_t end)
    {
        if (end <= d_seen)
            return;
        std::vector<tag_t> tags;
        get_tags_in_range(tags, 0, d_origin + d_seen, d_origin + end);
        d_counts.samples += end - std::exchange(d_seen, end);
        for (const auto& [offset, report] : radio_reports(tags)) {
            const int64_t position = offset - d_origin;
            const auto change = d_clock.update(position, report);
            if (!change.gap && !change.retuned)
                continue;
            d_sync->mark_break(position, change.missing);
            d_counts.gaps += change.gap ? 1 : 0;
            d_counts.retunes += change.retuned ? 1 : 0;
            d_counts.samples_missing += change.missing;
            message_port_pub(d_events, dictionary()
                                           .add("event", change.gap ? "gap" : "retune")
                                           .add("sample", position)
                                           .add("missing", change.missing));
        }
    }

    void report_faults()
    {
        for (const antenna_fault& fault : d_facts.faults())
            if (std::count(d_counts.antenna_faults.begin(), d_counts.antenna_faults.end(),
                           fault) == 0)
                d_log.warn(fault.description);
        d_counts.antenna_faults = d_facts.faults();
    }

    void tag_frame(const synced_frame& frame, uint64_t item)
    {
        d_counts.carrier_offset = frame.found.carrier_offset;
        d_counts.clock_ppm = frame.clock_ppm;
        dictionary facts = d_facts.describe(frame);
        d_counts.front_end = d_facts.findings();
        if (const auto time = d_clock.time_at(frame.found.start))
            facts.add("rx_time", time_value(*time));
        for (int port = 0; port < output_signature()->max_streams(); ++port)
            add_item_tag(port, item, d_frame_key, facts);

        const int64_t begin = frame.found.first_window, length = frame.samples.length;
        const stream_view samples{frame.samples.rows, begin, begin + length};
        if (const auto look = d_watched ? d_looks.look_at_frame(samples) : std::nullopt)
            message_port_pub(d_antennas, *look);
    }

    const pmt::pmt_t d_events = pmt::mp("events"), d_antennas = pmt::mp("antennas"),
                     d_frame_key = pmt::mp("frame");
    waveform d_format;
    sync_options d_options;
    std::optional<synchronizer> d_sync;
    frame_facts d_facts;
    antenna_monitor d_looks;
    bool d_watched = false; ///< whether the port "antennas" is connected
    int64_t d_origin = 0;   ///< the scheduler's count at position 0 of the stream
    int64_t d_consumed = 0, d_seen = 0;
    bool d_drained = false; ///< whether the input has ended, and all its frames are out
    uint64_t d_dropped_earlier = 0;
    stream_clock d_clock;

    std::weak_ptr<buffer_reader> d_input; ///< that of the last start
    unread_items d_unread;
    limited_log d_log{d_logger};
    sync_statistics d_counts, d_published;
    mutable std::mutex d_mutex;
};

} // namespace

ofdm_sync::sptr ofdm_sync::make(const waveform& format,
                                int num_antennas,
                                double false_alarm_rate,
                                int max_carrier_offset,
                                bool front_end)
{
    require_range("num_antennas", num_antennas, 1, max_antennas);
    return gnuradio::make_block_sptr<ofdm_sync_impl>(
        format, num_antennas,
        sync_options{false_alarm_rate, max_carrier_offset, front_end});
}

} // namespace gr::noncoherent
