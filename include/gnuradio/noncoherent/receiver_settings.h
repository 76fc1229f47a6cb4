// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::noncoherent {

/// How to receive a link. None of this need match the transmitter. A scheme ignores the
/// settings of the others.
struct receiver_settings {
    std::vector<int> only_users; ///< the users to deliver; empty for all
    /// Of each user's decoder, 1 to 1000. A frame that stops improving is given up
    /// sooner.
    int max_iterations = 40;
    /// Frames decoded at once, up to 64; 0 takes one for each core. The output is the
    /// same for any number.
    int threads = 0;

    // Finding frames; see ofdm_sync.
    double false_alarm_rate = 1e-10;
    int max_carrier_offset = 10;
    bool front_end = true;

    // The eigen scheme; see turbo_decoder.
    std::string beams = "adaptive";
    int num_modes = 0;
    int subbands = 0;
    std::string demodulator = "joint";

    // The tdd scheme; see tdd_rx.
    std::string combiner = "mmse";
    std::string estimator = "learned";
};

} // namespace gr::noncoherent
