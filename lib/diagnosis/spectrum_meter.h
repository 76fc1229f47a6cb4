// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/fourier.h"
#include "support/samples.h"

#include <cstddef>
#include <vector>

namespace gr::noncoherent {

/// Each antenna's power spectrum, by Welch's method with a Hann window.
class spectrum_meter
{
public:
    spectrum_meter(size_t antennas, size_t bins);

    /// Samples after the last whole window are left out.
    void add(input_planes x, size_t count);
    void clear();

    /// From minus half the sample rate up. White noise has its own power in every bin.
    std::vector<double> power(size_t antenna) const;

private:
    fourier d_transform;
    std::vector<float> d_window;
    std::vector<std::vector<double>> d_sums;
    size_t d_windows = 0;
};

} // namespace gr::noncoherent
