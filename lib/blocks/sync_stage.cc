// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/sync_stage.h"
#include "blocks/input_end.h"
#include "blocks/ports.h"
#include "blocks/prefault.h"
#include "blocks/radio_tags.h"

#include <gnuradio/block_detail.h>

#include <algorithm>
#include <utility>
#include <vector>

namespace gr::noncoherent {

sync_stage::sync_stage(gr::block& owner,
                       logger_ptr log,
                       const waveform& format,
                       const sync_options& options)
    : d_owner(owner),
      d_format(format),
      d_options(options),
      d_sync(std::in_place,
             format.settings(),
             owner.input_signature()->max_streams(),
             options),
      d_facts(format),
      d_looks(format),
      d_log(std::move(log))
{
    owner.message_port_register_out(d_events);
    owner.message_port_register_out(d_antennas);
}

sync_statistics sync_stage::statistics() const
{
    const std::lock_guard lock(d_mutex);
    return d_published;
}

void sync_stage::check_topology()
{
    forget_buffer_sizes(d_owner);
    d_unread.save(d_owner);
}

/// A flowgraph that is started again, or rewired, has new buffers and a new stream.
void sync_stage::start()
{
    d_unread.restore(d_owner);
    prefault_buffers(d_owner.detail());
    d_watched = !pmt::is_null(d_owner.message_subscribers(d_antennas));
    const buffer_reader_sptr input = d_owner.detail()->input(0);
    const auto read = static_cast<int64_t>(input->nitems_read());
    if (std::exchange(d_input, input).lock() == input && read == d_origin + d_consumed)
        return;
    d_origin = read;
    d_consumed = d_seen = 0;
    d_facts = frame_facts(d_format);
    d_looks = antenna_monitor(d_format);
    d_dropped_earlier = d_counts.frames_dropped;
    d_sync.emplace(d_format.settings(), d_owner.input_signature()->max_streams(),
                   d_options);
    d_clock = {};
    d_drained = false;
}

void sync_stage::forecast(gr_vector_int& required) const
{
    // One sample more than last time is enough to keep the count of samples current.
    const int64_t end = std::min(d_sync->end_needed(), d_seen + 1);
    // The synchroniser may hold frames, which it lets out when the input has ended.
    const bool drain = !d_drained && items_until_end(d_owner.detail());
    std::ranges::fill(required, drain ? 0 : std::max<int64_t>(0, end - d_consumed));
}

stream_view sync_stage::begin_work(const gr_vector_int& available,
                                   const gr_vector_const_void_star& inputs)
{
    const int unread = std::ranges::min(available);
    read_tags(d_consumed + unread);
    return {planes_of(inputs), d_consumed, d_consumed + unread,
            items_until_end(d_owner.detail()) != unread};
}

void sync_stage::count(bool found, const stream_view& view)
{
    d_counts.frames_detected += found ? 1 : 0;
    d_drained = !found && !view.more;
}

pmt::pmt_t sync_stage::describe(const synced_frame& frame)
{
    d_counts.carrier_offset = frame.found.carrier_offset;
    d_counts.clock_ppm = frame.clock_ppm;
    dictionary facts = d_facts.describe(frame);
    d_counts.front_end = d_facts.findings();
    if (const auto time = d_clock.time_at(frame.found.start))
        facts.add("rx_time", time_value(*time));

    const int64_t begin = frame.found.first_window, length = frame.samples.length;
    const stream_view samples{frame.samples.rows, begin, begin + length};
    if (const auto look = d_watched ? d_looks.look_at_frame(samples) : std::nullopt)
        d_owner.message_port_pub(d_antennas, *look);
    return facts;
}

void sync_stage::end_work(const stream_view& view, std::optional<int64_t> held)
{
    if (!held) {
        d_facts.check_if_idle(view);
        if (const auto look = d_watched ? d_looks.look_if_idle(view) : std::nullopt)
            d_owner.message_port_pub(d_antennas, *look);
    }
    report_faults();

    // The scheduler does not call a block without outputs whose input is empty, so the
    // last sample stays.
    const int64_t oldest =
        std::min({d_sync->oldest_needed(), held.value_or(view.end), view.end - 1});
    d_consumed = std::max(oldest, view.begin);
    d_owner.consume_each(d_consumed - view.begin);
    d_clock.forget_before(d_consumed - 2 * max_antenna_lag); // antenna 0 may be delayed
    d_counts.frames_dropped = d_dropped_earlier + d_sync->frames_dropped();
    const std::lock_guard lock(d_mutex);
    d_published = d_counts;
}

void sync_stage::read_tags(int64_t end)
{
    if (end <= d_seen)
        return;
    std::vector<tag_t> tags;
    d_owner.detail()->get_tags_in_range(tags, 0, d_origin + d_seen, d_origin + end,
                                        d_owner.unique_id());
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
        d_owner.message_port_pub(d_events,
                                 dictionary()
                                     .add("event", change.gap ? "gap" : "retune")
                                     .add("sample", position)
                                     .add("missing", change.missing));
    }
}

void sync_stage::report_faults()
{
    for (const antenna_fault& fault : d_facts.faults())
        if (std::count(d_counts.antenna_faults.begin(), d_counts.antenna_faults.end(),
                       fault) == 0)
            d_log.warn(fault.description);
    d_counts.antenna_faults = d_facts.faults();
}

} // namespace gr::noncoherent
