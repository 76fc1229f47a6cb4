// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/neighbourhood.h"

#include <cstddef>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// How finely a spectrogram resolves time and frequency.
struct resolution {
    size_t window;      ///< samples, a multiple of 4
    neighbourhood near; ///< in hops and bins

    /// 2 for the root of Hann's window. 4 for Hann's own, which takes twice the work, and
    /// has skirts 20 dB lower three bins from a line.
    size_t overlap = 2;

    size_t hop() const { return window / overlap; }
    grid_shape grid(size_t length) const
    {
        return {(length + hop() - 1) / hop() + overlap - 1, window, true};
    }
};

/// The antennas' short-time spectra, in which an interferer has one direction at each
/// place, however it moves and whatever its echoes.
///
/// The windows' squares add up to a constant, so spectra that are left alone
/// give back the samples exactly. The errors that the window's slope makes of an echo
/// cancel between overlapping hops, so a null can be deeper than any one spectrum shows.
class spectrogram
{
public:
    /// Transforms `length` samples of up to kernels::max_local_order planes.
    void analyse(input_planes y, size_t length, const resolution& chosen);

    /// [hop][bin] for each plane. The window of hop h ends h + 1 hops into the samples,
    /// and white samples keep their power.
    input_planes spectra() const { return d_spectra.in(); }

    /// Shrinks the `modes` strongest modes at each place where their power is over
    /// `level`, as kernels::shrink_modes does, with kernels::outer_products' `limit`.
    /// Returns how many modes that has removed in each hop, as the mean over its bins.
    std::vector<float> shrink(size_t modes, double level, float limit);

    /// Makes each place white, at unit power. That takes no knowledge of any level, but
    /// treats a strong signal as it does an interferer.
    void whiten();

    /// Transforms back.
    void synthesise(plane_buffer& out);

private:
    /// The part of a hop's window that lies within the samples.
    struct overlap {
        size_t skipped, first, count;
    };
    overlap overlap_of(size_t hop) const;

    resolution d_resolution{};
    size_t d_length = 0;
    volk::vector<float> d_window;
    plane_buffer d_spectra;
    local_covariance d_covariance;
};

/// Removes each plane's I/Q image, if its statistics show one. An interferer's image
/// comes from another direction than the interferer does, and would take an antenna.
void remove_images(output_planes x, size_t length);

} // namespace gr::noncoherent
