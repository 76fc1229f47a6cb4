// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_writer.h"

#include "support/require.h"

#include <gnuradio/block_detail.h>

#include <algorithm>
#include <cstdint>
#include <utility>

namespace gr::noncoherent {

burst_writer::burst_writer(const waveform& format, size_t antennas, burst_style style)
    : d_style(std::move(style)),
      d_zeros(format),
      d_samples(antennas, d_zeros.lead + format.frame_samples() + d_zeros.tail)
{
    require(d_style.length_tag.empty() || !d_style.continuous,
            "a continuous signal has no bursts; give length_tag or continuous, not both");
}

void burst_writer::add_frame(size_t samples, bool more, const pmt::pmt_t& tx_time)
{
    d_next = d_open ? d_zeros.lead : 0;
    if (!d_open) {
        d_period = d_next_period;
        d_in_period = 0;
    } else if (d_period > 0 && d_in_period + samples > d_period) {
        d_pause = d_period - std::exchange(d_in_period, 0);
    }
    d_in_period += samples;
    // A length must be known at the start, and that of a longer burst is not.
    d_open = more && d_style.length_tag.empty();
    d_end = d_zeros.lead + samples + (d_open ? 0 : d_zeros.tail);
    d_time = tx_time;
    for (cfloat* plane : room_for_frame())
        std::fill_n(plane + samples, d_zeros.tail, 0);
}

/// One symbol at a time, so that a packet that comes meanwhile does not wait long.
size_t burst_writer::fill_pause(output_planes out, size_t room) const
{
    const size_t count = d_style.continuous ? std::min(room, d_zeros.lead) : 0;
    for (cfloat* plane : out)
        std::fill_n(plane, count, 0);
    return count;
}

size_t
burst_writer::write(gr::block& owner, output_planes out, size_t offset, size_t room)
{
    if (const size_t zeros = std::min<uint64_t>(room, d_pause)) {
        for (cfloat* plane : out)
            std::fill_n(plane + offset, zeros, 0);
        d_pause -= zeros;
        return zeros;
    }
    const size_t count = std::min(room, d_end - d_next);
    for (size_t port = 0; port < out.size() && count > 0; ++port) {
        const auto add_tag = [&](size_t at, const char* key, const pmt::pmt_t& value) {
            tag_t tag;
            tag.offset = owner.nitems_written(port) + offset + at;
            tag.key = pmt::mp(key);
            tag.value = value;
            owner.detail()->add_item_tag(port, tag);
        };
        std::copy_n(d_samples[port] + d_next, count, out[port] + offset);
        if (d_style.continuous)
            continue;
        if (d_next == 0)
            add_tag(0, "tx_sob", pmt::PMT_T);
        if (d_next == 0 && !d_style.length_tag.empty())
            add_tag(0, d_style.length_tag.c_str(), pmt::from_long(d_end));
        if (d_next == 0 && d_time)
            add_tag(0, "tx_time", d_time);
        if (d_next + count == d_end && !d_open)
            add_tag(count - 1, "tx_eob", pmt::PMT_T);
    }
    d_next += count;
    return count;
}

} // namespace gr::noncoherent
