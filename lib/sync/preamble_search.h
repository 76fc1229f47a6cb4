// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/stream_view.h"
#include "sync/preamble_correlator.h"

#include <array>
#include <optional>
#include <vector>

namespace gr::noncoherent {

/// The cheap first stage of detection: does one FFT window hold the preamble's first
/// root, at any delay and any carrier offset? One window in each symbol's time finds
/// every frame.
///
/// The statistic is the share of the whitened correlation's energy that falls in a run of
/// delays. Without a preamble it is Beta distributed, whatever the level and the
/// direction of the interference. Nothing is remembered from one window to the next.
class preamble_search
{
public:
    /// How often a window of noise passes.
    static constexpr double pass_rate = 0.01;

    preamble_search(const waveform_settings& settings, size_t antennas);

    struct sighting {
        int delay;  ///< in samples from the window, around which the correlation gathers
        bool clear; ///< whether it also passes a threshold that noise hardly ever does
    };

    std::optional<sighting> look(const stream_view& view, int64_t position);

private:
    void transform(input_planes samples);

    size_t d_size;
    std::array<size_t, 2> d_widths; ///< for one path, and for many
    std::vector<std::array<float, 2>> d_thresholds, d_clear; ///< by number of dimensions
    fourier d_transform;
    preamble_correlator d_correlator;
    spatial_whitener d_whitener;
    plane_buffer d_samples, d_spectra, d_white;
    volk::vector<float> d_power;
};

} // namespace gr::noncoherent
