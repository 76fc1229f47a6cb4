// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/demodulator.h"
#include "support/stream_view.h"
#include "sync/delay_profile.h"
#include "sync/preamble_correlator.h"

#include <optional>
#include <vector>

namespace gr::noncoherent {

/// The second stage of detection, which decides and measures.
///
/// The two periods of the first root give the fractional carrier offset, and then a
/// channel estimate. That is a matched filter for the second root, tried at each whole
/// carrier offset. Without a frame its terms have independent uniform phases, so the
/// statistic |sum|^2 / sum |term|^2 exceeds t with probability under exp(-t), in any
/// interference.
class acquisition
{
public:
    /// @param false_alarms  the probability that one call finds a frame where none is
    /// @param max_offset    the largest carrier offset, in subcarriers
    acquisition(const waveform_settings& settings, double false_alarms, int max_offset);

    /// Looks for a frame that starts within (reach + 1/2) FFT lengths of `guess`. A guess
    /// that is right to within whole FFT lengths works best.
    std::optional<detection> acquire(const stream_view& view, int64_t guess, int reach);

    /// With a reach of up to 1, acquire() reads at most this far before `guess`, and this
    /// far beyond the preamble that would start there.
    int64_t margin() const { return 4 * d_size; }

private:
    struct coarse_timing {
        size_t window;   ///< of the first root's first period, within d_white
        double fraction; ///< of the carrier offset
    };

    std::optional<detection> measure(const stream_view& view, int64_t guess, int reach);
    std::vector<coarse_timing> find_periods(int reach);
    std::optional<detection> match(const coarse_timing& coarse, double& strength);
    void fold(size_t window, double fraction, double phase, plane_buffer& spectra);
    delay_profile match_roots();

    int d_size, d_prefix, d_carriers, d_max_offset, d_spread;
    preamble_roots d_roots;
    double d_threshold;
    fourier d_transform;
    preamble_correlator d_correlator;
    spatial_whitener d_whitener;
    plane_buffer d_samples, d_white, d_first, d_second;
    volk::vector<cfloat> d_root_ratio; ///< conj(first) second, from -carriers / 2 up
    volk::vector<cfloat> d_terms, d_rotation;
    volk::vector<float> d_power;
};

} // namespace gr::noncoherent
