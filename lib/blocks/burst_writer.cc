// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_writer.h"

#include <gnuradio/block_detail.h>

namespace gr::noncoherent {

burst_writer::burst_writer(const waveform& format, size_t antennas)
    : d_lead(format.symbol_samples()),
      d_frame(format.frame_samples()),
      d_samples(antennas, 3 * d_lead + d_frame)
{
}

std::vector<cfloat*> burst_writer::next_frame(bool more, const pmt::pmt_t& tx_time)
{
    d_next = d_open ? d_lead : 0;
    d_end = more ? d_lead + d_frame : d_samples.length();
    d_open = more;
    d_time = tx_time;
    return advanced(d_samples.out(), d_lead);
}

size_t
burst_writer::write(gr::block& owner, output_planes out, size_t offset, size_t room)
{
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
        if (d_next == 0)
            add_tag(0, "tx_sob", pmt::PMT_T);
        if (d_next == 0 && d_time)
            add_tag(0, "tx_time", d_time);
        if (d_next + count == d_samples.length())
            add_tag(count - 1, "tx_eob", pmt::PMT_T);
    }
    d_next += count;
    return count;
}

} // namespace gr::noncoherent
