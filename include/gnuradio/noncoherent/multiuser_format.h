// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/joint_constellation.h>
#include <gnuradio/noncoherent/waveform.h>

#include <string>

namespace gr::noncoherent {

/// What the multiuser scheme adds to a waveform. See joint_constellation for the first
/// three.
struct multiuser_settings {
    int users = 2;
    std::string constellation = "auto";
    std::string labelling = "gray";

    /// "time": steps from symbol to symbol on each carrier, which suits long echoes.
    /// "frequency": from carrier to carrier in each symbol, which suits fast fading.
    std::string direction = "time";

    int pilot_spacing = 12; ///< one step in so many is known; 2 to 32

    /// The accumulator sends its state every so many bits; 1 to 100. The default suits a
    /// channel that holds still for beams. For a large array in fast fading, take 24.
    int doping = 3;
};

/// Everything that the users and the receiver must agree on. It never changes once made.
/// The waveform gives the frame, the order, the code rate and the link id; its tiles and
/// pilots play no part.
class NONCOHERENT_API multiuser_format
{
public:
    /// Throws std::invalid_argument, naming the setting and its range.
    explicit multiuser_format(waveform frame = waveform(),
                              multiuser_settings settings = {});

    const waveform& frame() const { return d_frame; }
    const multiuser_settings& settings() const { return d_settings; }
    const joint_constellation& constellation() const { return d_constellation; }
    int num_users() const { return d_settings.users; }
    int users() const { return num_users(); }

    /// The longest PDU that one frame carries for one user.
    int payload_bytes() const { return d_payload_bytes; }

    /// Payload bits per sample of all users together, with frames back to back.
    double net_rate() const
    {
        return 8.0 * users() * d_payload_bytes / d_frame.frame_samples();
    }

private:
    waveform d_frame;
    multiuser_settings d_settings;
    joint_constellation d_constellation;
    int d_payload_bytes = 0;
};

} // namespace gr::noncoherent
