// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/waveform.h>

#include <cstdint>
#include <string>

namespace gr::noncoherent {

/// What both ends of a cell are told. docs/cell.md explains the terms.
struct cell_settings {
    /// The FFT, prefix, carriers, tiles and link id, which must be the same at both ends.
    /// The cell chooses the frame's length, order and code rate itself.
    waveform frame = waveform();
    int num_antennas = 1;     ///< that receive
    double sample_rate = 1e6; ///< the same at both ends

    /// Seconds by which a burst reaches the radio before its time: 0.001 to 0.1. It grows
    /// by itself while the radio reports late ones.
    double lead = 0.005;

    /// Seconds after which a packet that has not been sent is dropped: 0.01 to 60.
    double queue_limit = 1;

    /// If not 0, packets of over 256 bytes are dropped after this many seconds while
    /// there is a backlog. TCP then keeps the queue short.
    double queue_target = 0;

    /// For the virtual air: take no input until the sink has taken all output. A host
    /// that is too slow then holds up the air's time, and no burst is late.
    bool lock_step = false;

    /// 0 draws the numbers by which the other end notices a restart. Any other value
    /// makes a run repeatable, and must not be used again while the other end runs.
    std::uint32_t seed = 0;
};

struct station_settings {
    std::string scheme = "eigen";   ///< of the uplink: "eigen", "multiuser" or "tdd"
    int terminals = 1;              ///< 1 to 8, or to 4 with "multiuser"
    std::string downlink = "eigen"; ///< or "grassmann", from two antennas

    /// Gives each slot to one terminal. With "eigen" they always take turns.
    bool take_turns = false;

    /// OFDM symbols of data in a frame, 25 to 120, rounded up to whole tiles. More give
    /// more goodput, and a longer round trip.
    int frame_symbols = 35;

    /// A fixed position in the direction's ladder; -1 adapts the rate.
    int uplink_mode = -1;
    int downlink_mode = -1;
};

struct terminal_settings {
    /// The carriers in Hz. A terminal needs them to work out its crystal's error.
    double freq = 2.41e9;
    double uplink_freq = 2.47e9;

    int id = 0; ///< from 0, below the station's `terminals`; no two may have the same
};

} // namespace gr::noncoherent
