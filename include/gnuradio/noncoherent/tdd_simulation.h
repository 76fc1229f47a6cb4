// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/channel_settings.h>
#include <gnuradio/noncoherent/tdd_format.h>
#include <gnuradio/noncoherent/trials.h>

#include <optional>
#include <string>

/// Experiments on Zadoff-Chu training and the tdd link, with the code that the blocks
/// run.
namespace gr::noncoherent {

/// Uplink training in a cell whose neighbours all use the same pilots. The defaults are
/// Table 1 of Figueiredo, Cardoso, Moerman and Fraidenraich (2017).
struct training_experiment {
    int antennas = 30;
    double snr_db = 10; ///< the paper's q: a tap of gain 1 over the noise of a sample
    double cross_gain = 0.05; ///< from each other cell; the users' own gain is 1
    int cells = 7;            ///< 1 to 7
    int users = 10;
    int taps = 20;
    int length = 223; ///< 0 for the least
    int averaged_taps = 0;

    /// Draws all gains instead: users lie 100 to 1000 m from their own station, with a
    /// path-loss exponent of 3.8 and 8 dB of shadowing. Stations are 2000 m apart.
    bool shadowing = false;

    bool gains_given = true;
    double gain_error = 0; ///< the variance of the relative error of those gains

    double delay_decay = 0; ///< taps, of an exponential profile; 0 for equal powers
    std::optional<double> angle_spread; ///< degrees, of one cluster; or no correlation

    /// With more than 0, "learned" is tried too, after it has seen so many other
    /// trainings.
    int learning = 0;

    /// Gives the other cells' users clusters of `angle_spread` too, each at an angle of
    /// its own, 20 to 70 degrees from that of the users. Otherwise their sum has no
    /// direction.
    bool directional = false;
};

/// A trial is one training. It gives the mean squared error per tap of "ls", "mmse",
/// "mvue" and perhaps "learned", and the "distance" between mvue and mmse. Each but
/// learned has its closed form, "ls_theory" and so on, which holds for true gains, equal
/// taps and no correlation. "bound" is the error of the Wiener filter that knows all
/// statistics.
NONCOHERENT_API trial_results simulate_training(const training_experiment& experiment,
                                                const trial_range& trials);

/// The uplink in the time domain. A trial draws a new channel, which needs an emitter of
/// kind "input" for each user, and sends one frame after a random silence. It gives "fer"
/// (the share of users that lost theirs) and "goodput" (bits per sample, of all users).
NONCOHERENT_API trial_results simulate_tdd_uplink(const tdd_format& format,
                                                  const channel_settings& channel,
                                                  const std::string& combiner,
                                                  const std::string& estimator,
                                                  const trial_range& trials);

/// An uplink frame, and then a precoded frame back through the same paths, which stand
/// still. Each antenna's gain and phase errors are drawn apart for sending and receiving,
/// and the precoder is told their ratios only if `calibrated`. The whole array sends no
/// more power than one user. A trial gives the downlink's "fer", "goodput" and "sinr_db".
NONCOHERENT_API trial_results simulate_tdd_downlink(const tdd_format& format,
                                                    const channel_settings& channel,
                                                    const std::string& precoder,
                                                    bool calibrated,
                                                    const trial_range& trials);

} // namespace gr::noncoherent
