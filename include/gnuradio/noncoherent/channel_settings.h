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

    /// Added to `delay`, at the channel's sample rate; 0 to 0.001.
    double delay_seconds = 0;

    /// Echoes come evenly from every direction, whatever `angle_spread` is.
    bool all_round = false;

    /// The direct ray's Doppler shift as a share of the largest, -1 to 1.
    double direct_doppler = 0;

    /// Sets `delay` and `fine_delay` to the whole part and the rest of 0 to 1,000,000.
    NONCOHERENT_API void set_delay(double samples);
};

/// The paths of a named kind of place, whose first ray comes from `angle` after `delay`.
/// docs/channel.md gives their figures.
NONCOHERENT_API std::vector<cluster>
room(const std::string& name, double angle = 0, double delay = 0);
NONCOHERENT_API std::vector<std::string> room_names();

/// The paths of a 3GPP delay profile: "EPA", "EVA" or "ETU" of TS 36.104, or "TDL-A" to
/// "TDL-E" of TR 38.901. Each tap is a cluster. The channel needs a sample rate for them.
///
/// @param delay         of the first tap, in samples
/// @param delay_spread  r.m.s., in seconds, to which the table is scaled. Without one,
///                      EPA, EVA and ETU are as tabulated, and a TDL has 100 ns.
/// @param angle_spread  of the echoes around `angle`, as a mast sees them. Without one
///                      they come from all round, as in a street.
NONCOHERENT_API std::vector<cluster> profile(const std::string& name,
                                             double angle = 0,
                                             double delay = 0,
                                             std::optional<double> delay_spread = {},
                                             std::optional<double> angle_spread = {});
NONCOHERENT_API std::vector<std::string> profile_names();

/// The largest Doppler shift in hertz, at 0 to 2000 km/h on a carrier of `frequency`.
NONCOHERENT_API double doppler_shift(double speed_kmh, double frequency);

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

    // Either of these may stand in place of `doppler`.
    double doppler_hz = 0; ///< needs the channel's sample rate
    double speed_kmh = 0;  ///< needs its sample rate and its frequency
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

    // In hertz, or 0 if unknown. Only what is given in seconds, hertz or km/h needs them.
    double sample_rate = 0;
    double frequency = 0; ///< of the carrier
};

} // namespace gr::noncoherent
