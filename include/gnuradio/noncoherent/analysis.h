// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/recording.h>
#include <gnuradio/noncoherent/waveform.h>

#include <complex>
#include <cstdint>
#include <string>
#include <vector>

/// What is in a recording, and what is wrong with its antennas.
namespace gr::noncoherent {

struct antenna_fault {
    int antenna;

    /// "bad_samples" (NaN or infinite), "dead", "weak", "loud", "noisy", "clipped",
    /// "duplicated", "late", "early" or "mirrored". The last three are found only while a
    /// signal is present that the antennas have in common.
    std::string fault;

    /// A sentence for people, such as "antenna 2 is 3 samples late".
    std::string description;

    bool operator==(const antenna_fault& other) const
    {
        return antenna == other.antenna && fault == other.fault;
    }
};

/// Statistics of a whole recording. Bad samples count as zero.
struct recording_survey {
    int antennas = 0;
    std::uint64_t samples = 0;
    std::uint64_t bad_samples = 0;
    std::vector<double> power_db; ///< per antenna, relative to full scale

    /// The mean power per antenna with silences left out.
    double burst_power = 0;

    /// The spatial covariance's eigenvalues, largest first. They sum to 1, or all are 0.
    std::vector<double> eigenvalue_shares;

    /// [antenna][bin] in dB, for 256 bins from minus half the sample rate up.
    std::vector<std::vector<double>> spectrum_db;

    std::vector<antenna_fault> faults;
};

/// Reads the recording from where it stands to its end, in constant memory.
NONCOHERENT_API recording_survey survey_recording(recording_reader& reader);

/// The gain in dB towards each angle (degrees from broadside) of a uniform linear array,
/// averaged over the correlators in `weights`, which is [correlator][antenna]. 0 dB is
/// one antenna's gain. It means angle only if the array is calibrated.
NONCOHERENT_API std::vector<float>
beam_pattern(const std::vector<std::complex<float>>& weights,
             int num_antennas,
             const std::vector<float>& angles,
             double spacing = 0.5);

} // namespace gr::noncoherent
