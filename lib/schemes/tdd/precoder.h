// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/frame_encoder.h"

#include "schemes/tdd/user_separator.h"

#include <gnuradio/noncoherent/tdd_format.h>

#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// The downlink: each user's frame is sent on a beam formed from its uplink channel.
///
/// The air is reciprocal, and radios are not. If antenna m receives with gain r_m and
/// sends with gain t_m, its downlink channel is the uplink's times t_m / r_m, which is
/// its calibration coefficient. A factor common to all antennas does not matter.
class tdd_precoder
{
public:
    /// `method` is "mrt" or "zf".
    tdd_precoder(const tdd_format& format, int antennas, const std::string& method);

    /// Empty, or one finite value other than 0 for each antenna. Any thread may call
    /// this.
    void set_calibration(const std::vector<cfloat>& coefficients);

    /// [user][antenna][carrier]. A user whose part is all zeros keeps its last channel.
    void set_channel(std::span<const cfloat> uplink);

    /// Whether every user has a channel.
    bool ready() const;

    /// An encoder for the array that puts the users' frames on their beams. The beams
    /// have equal power, and the busiest antenna has unit power. This must outlive it.
    std::unique_ptr<frame_encoder> beamform(std::unique_ptr<frame_encoder> users);

private:
    class array_encoder;

    void form_beams();
    void encode(frame_encoder& users,
                const frame_contents& contents,
                const frame_encoder::symbol_sink& send);

    size_t d_antennas, d_carriers;
    user_separator d_separator;

    std::vector<cfloat> d_calibration;
    std::vector<bool> d_known;
    bool d_stale = true;
    std::mutex d_mutex;                         ///< guards the calibration, and d_stale
    plane_buffer d_uplink, d_downlink, d_beams; ///< [antenna][carrier] for each user
    plane_buffer d_frame;
};

} // namespace gr::noncoherent
