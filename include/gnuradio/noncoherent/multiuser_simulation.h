// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/channel_settings.h>
#include <gnuradio/noncoherent/multiuser_format.h>
#include <gnuradio/noncoherent/trials.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

/// Experiments on the multiuser scheme. They run the code that the blocks run. A result
/// of user k has k after its name, as in "ber0".
namespace gr::noncoherent {

/// Coded bursts over Rayleigh fading that is independent between antennas and users.
struct multiuser_experiment {
    joint_constellation constellation;
    int antennas = 90;             ///< 1 to 4096
    double snr_db = 0;             ///< all users' power over the noise, on one antenna
    std::vector<double> powers_db; ///< of the users, relative to each other; or empty

    /// "pair": a new channel for each symbol pair. "burst": one for the whole burst.
    std::string fading = "pair";

    /// "paper", "joint", or "coherent": maximum-ratio combining with the paper's code.
    std::string receiver = "joint";

    double rate = 0.5;       ///< of the code, 0.1 to 0.9
    int coded_bits = 100000; ///< for each user, to within one part in a hundred
    int max_iterations = 60;

    /// For "coherent": the error's power in each channel estimate, over the noise's. By
    /// default 1 / users, which orthogonal pilots of one symbol per user give.
    std::optional<double> estimation_error;

    /// For "joint"; see multiuser_settings. By default 3 with "burst" fading, as on the
    /// air, and 12 to 80 with "pair" fading, rising with the rate.
    std::optional<int> doping;

    /// For "joint": 2 takes the code of on-air format 2, which has no `doping` to choose.
    int format = 1;
};

/// A trial is one burst. It gives each user's "ber", "ser" (of the data, grouped as the
/// steps group bits), "fer" and "iterations", the "bits" of one user, and "fer" for any
/// user. The joint receiver, whose bursts have one known step in a hundred, adds its
/// estimates: each user's "power", "noise" and "cross_term". The users' true powers add
/// up to their number.
NONCOHERENT_API trial_results simulate_multiuser(const multiuser_experiment& experiment,
                                                 const trial_range& trials);

/// Mutual information in bits, for each user. The inner decoder is the demapper with the
/// accumulator.
struct exit_chart {
    std::vector<double> prior;              ///< where the curves were measured, 0 to 1
    std::vector<std::vector<double>> inner; ///< [user][prior]
    std::vector<double> outer;              ///< [prior]

    /// [user]: what the inner and the outer decoder put out in turn, on a real burst.
    std::vector<std::vector<double>> trajectory;
};

/// For "pair" fading, and the receivers "paper" and "joint".
NONCOHERENT_API exit_chart measure_exit_chart(const multiuser_experiment& experiment,
                                              int points,
                                              std::uint64_t seed);

/// The whole link in the time domain, with one "input" emitter for each user. A trial
/// draws a new channel (the seed in `channel` is ignored) and sends a burst of `frames`.
/// It gives each user's "fer", and their mean as "fer".
NONCOHERENT_API trial_results simulate_multiuser_link(const multiuser_format& format,
                                                      const channel_settings& channel,
                                                      int frames,
                                                      const trial_range& trials);

} // namespace gr::noncoherent
