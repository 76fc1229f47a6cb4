// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/api.h>
#include <gnuradio/noncoherent/sample_array.h>

#include <cstdint>
#include <string>
#include <vector>

/// What the front end finds in the antennas' samples. Frequencies are in subcarrier
/// spacings.
namespace gr::noncoherent {

/// The most samples by which the front end can find one antenna ahead of another.
inline constexpr std::int64_t max_antenna_lag = 100000;

struct interferer_report {
    /// "wideband" (over half the sampled band), "narrowband", or "chirp" for anything
    /// narrow that moves in frequency.
    std::string kind;
    double power_db = 0; ///< per antenna while it is on, relative to full scale

    /// The same, over the power of the signal and the noise that are left without it.
    double level_db = 0;
    double centre = 0;
    double bandwidth = 0; ///< within 10 dB of its usual density; a chirp's whole sweep
    double duty = 1;      ///< the share of the time that it is on
};

/// How one antenna is out of step with antenna 0.
struct antenna_step {
    std::int64_t lag = 0;      ///< the signal comes this many samples later on it
    double carrier_offset = 0; ///< and this much higher
};

struct front_end_findings {
    std::vector<interferer_report> interferers; ///< strongest first
    std::vector<antenna_step> antennas;         ///< one for each; zeros if all in step
};

/// What interference_canceller has done to 4096 samples. Powers are on each antenna,
/// relative to full scale.
struct canceller_status {
    std::int64_t sample = 0; ///< the first of them
    double input_db = 0;
    double output_db = 0; ///< of the first output
    double noise_db = 0;
    double limit_db = 0;       ///< a source with more power than this is an interferer
    bool signal_known = false; ///< whether that limit comes from a clean stretch
    int removed = 0;           ///< sources
    bool moving = false;       ///< whether they moved too fast for a fixed filter

    /// Whether it has removed a source by the threshold, and can see no other. That is
    /// right for a signal under the noise, or with no antenna to spare for measuring the
    /// noise. Otherwise it has removed the signal.
    bool nothing_left = false;

    /// That in a sentence, with what to do; empty unless nothing_left.
    NONCOHERENT_API std::string warning() const;
};

/// What interference_canceller makes of [antenna][sample]: [output][sample], as long as
/// the input and not delayed.
/// \param history  if given, gets each status in turn
NONCOHERENT_API sample_array
cancel_interference(const sample_view& samples,
                    int num_outputs = 1,
                    double threshold_db = 25,
                    std::int64_t clean_samples = 0,
                    std::vector<canceller_status>* history = nullptr);

} // namespace gr::noncoherent
