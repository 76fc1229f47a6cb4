// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/waveform.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// Paths that arrive from about one direction. Angles are in degrees from broadside, and
/// delays in samples.
struct cluster {
    double angle = 0;
    double angle_spread = 10; ///< twice the scale of a Laplacian; 0 for one direction
    double delay_spread = 4;  ///< the decay of an exponential profile; 0 for one tap
    int max_delay = 16;       ///< where that profile is cut off
    int delay = 0;            ///< of the first tap
    double power_db = 0;      ///< relative to the emitter's other clusters
    double fine_delay = 0;    ///< added to `delay`; 0 to 1

    /// The share of the power, 0 to 1, in one steady ray at `angle` and the first delay.
    /// A Rician factor K is a share of K / (K + 1).
    double direct_share = 0;

    /// Echoes come at any delay, as they do in a room, and not only at whole samples.
    bool between_samples = false;

    /// Sets `delay` and `fine_delay` to the whole part and the rest of 0 to 1,000,000.
    NONCOHERENT_API void set_delay(double samples);
};

/// The paths of a named kind of place, whose first ray comes from `angle` after `delay`.
/// docs/channel.md gives their figures.
NONCOHERENT_API std::vector<cluster>
room(const std::string& name, double angle = 0, double delay = 0);
NONCOHERENT_API std::vector<std::string> room_names();

/// A transmitter, and its paths to the array. Frequencies are in subcarrier spacings.
struct emitter {
    /// "input": the next input port. "link": back-to-back frames of the same waveform
    /// with another link id. "noise": white noise. "tone": a carrier at `carrier_offset`.
    /// "narrowband": noise of `bandwidth` around that. "chirp": a carrier that sweeps it.
    std::string kind = "input";

    /// Relative to the signal that the SNR refers to: on each used subcarrier, or in
    /// total for a tone, narrowband noise or a chirp. Of bursts, it is that while on.
    double power_db = 0;

    std::vector<cluster> clusters = std::vector<cluster>(1);
    double doppler =
        0; ///< the largest shift of a path; 0 for a channel that stands still
    double carrier_offset = 0;
    double clock_ppm = 0; ///< how much faster its sample clock runs than the receiver's
    int link_id = -1;     ///< for "link"; -1 takes one that is not the waveform's

    /// For "input": its transmit antennas, 1 to 32, each with a port and paths of its
    /// own. They share the oscillator, and `power_db` is that of all of them together.
    int antennas = 1;

    /// For "narrowband" and "chirp". 0 gives the first 10 subcarriers, and the second all
    /// that the waveform uses.
    double bandwidth = 0;
    double sweep_samples = 5000; ///< for "chirp": the length of one upward sweep

    /// The share of the time that it is on. Bursts and pauses have exponential lengths.
    double duty = 1;
    double burst_samples = 2000; ///< the mean length of a burst

    double phase_noise = 0; ///< its oscillator's linewidth, between the 3 dB points

    /// How far its I/Q image lies below its signal. Without a value there is no image.
    std::optional<double> image_rejection_db{};

    /// How far its amplifier saturates above its mean power. Without a value it is
    /// linear.
    std::optional<double> backoff_db{};

    /// For "input": the mean square of its bursts, if that is not `signal_power`.
    std::optional<double> input_power{};
};

/// A uniform linear array, and what it hears. docs/channel.md describes the model.
struct channel_settings {
    int num_antennas = 4;
    double snr_db = 20; ///< per antenna and per used subcarrier
    std::vector<emitter> emitters = std::vector<emitter>(1);
    double spacing = 0.5; ///< wavelengths
    double gain_error_db =
        0;                  ///< each antenna's gain is uniform within plus or minus this
    double phase_error = 0; ///< likewise, in degrees; 180 is an uncalibrated array
    double signal_power =
        transmit_amplitude * transmit_amplitude; ///< of an input's bursts
    std::uint64_t seed = 0;

    /// A channel that stands still is scaled so that its own realisation delivers the
    /// stated power, and one that fades so that it does over time. Unscaled, only the
    /// mean over all seeds does, and a seed may put the array in a fade.
    bool unscaled = false;

    // Each of these three is empty, or has one value for each antenna.
    std::vector<double> skews{}; ///< its delay in samples, -64 to 64
    std::vector<int> lags{};     ///< how many samples before the others its stream starts
    std::vector<double>
        antenna_offsets{}; ///< a carrier offset of its own, in subcarriers

    // As an emitter's, but of each receive chain by itself. The back-off and the headroom
    // are over the expected power of the noise and all emitters, as a gain control sets
    // it.
    double phase_noise = 0;
    std::optional<double> image_rejection_db{};
    std::optional<double> backoff_db{};
    int adc_bits = 0; ///< for each of I and Q; 0 leaves the samples as they are
    double adc_headroom_db = 12; ///< where I and Q clip
};

} // namespace gr::noncoherent
