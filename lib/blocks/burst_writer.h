// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/ports.h"
#include "schemes/frame_transmitter.h"

#include <gnuradio/block.h>
#include <gnuradio/noncoherent/waveform.h>

#include <cstdint>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// How to mark bursts, if not with USRP Sink's tags alone; see link_transmitter.h.
struct burst_style {
    std::string length_tag;
    bool continuous = false;
};

/// Pads a transmitter's frames into bursts, and writes them out with their tags.
class burst_writer
{
public:
    burst_writer(const waveform& format, size_t antennas, burst_style style);

    /// See link_transmitter.h.
    void set_grid_period(uint64_t period) { d_next_period = period; }

    /// Whether all of the last frame has been written.
    bool empty() const { return d_next == d_end; }

    /// Where to put the next frame's samples, once empty().
    std::vector<cfloat*> room_for_frame()
    {
        return advanced(d_samples.out(), d_zeros.lead);
    }

    /// Takes the frame that was put there. Unless `more`, it ends the burst.
    void add_frame(size_t samples, bool more, const pmt::pmt_t& tx_time);

    /// The next frame begins a burst, even if the last one announced more.
    void abandon_burst() { d_open = false; }

    /// Writes up to `room` samples, `offset` into this call's output, and says how many.
    size_t write(gr::block& owner, output_planes out, size_t offset, size_t room);

    /// Writes what is to go out while there is no frame, and says how many samples.
    size_t fill_pause(output_planes out, size_t room) const;

private:
    burst_style d_style;
    burst_padding d_zeros;
    plane_buffer d_samples; ///< zeros, a frame, zeros
    size_t d_next = 0, d_end = 0;
    bool d_open = false;
    uint64_t d_period = 0, d_next_period = 0; ///< of this burst's grid, and the next's
    uint64_t d_in_period = 0; ///< samples of the period that frames have taken
    uint64_t d_pause = 0;     ///< zeros still to go before the frame
    pmt::pmt_t d_time;
};

} // namespace gr::noncoherent
