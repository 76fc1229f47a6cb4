// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/waveform.h>

#include <cstdint>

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
};

/// A transmitter, and its paths to the array. Frequencies are in subcarrier spacings.
struct emitter {
    /// "input": the next input port. "link": back-to-back frames of the same waveform
    /// with another link id. "noise": white noise. "tone": a carrier at `carrier_offset`.
    std::string kind = "input";

    /// Relative to the signal that the SNR refers to: on each used subcarrier, or in
    /// total for a tone.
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
};

/// A uniform linear array, and what it hears. A channel that stands still is scaled so
/// that its own realisation delivers the stated power; one that fades does so on average.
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
};

} // namespace gr::noncoherent
