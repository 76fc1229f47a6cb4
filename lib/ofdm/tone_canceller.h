// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/fourier.h"

#include <span>

namespace gr::noncoherent {

/// Finds and subtracts DC offsets and tones. Spatial nulls would serve, but each costs an
/// antenna, and a strong tone between two bins leaks into every carrier.
class tone_canceller
{
public:
    tone_canceller(size_t fft_size, size_t carriers);

    /// The bin of a line that has the energy of twenty average carriers, or -1.
    int strong_line(std::span<const float> spectrum) const;

    /// Subtracts up to three such lines from `length` samples, at least one FFT's worth,
    /// of each plane. Returns whether it found any.
    bool cancel(output_planes x, size_t length);

private:
    int find_line(output_planes x, size_t length);
    double refine(output_planes x, size_t length, double frequency, size_t segment);
    void subtract(output_planes x, size_t length, double frequency);

    size_t d_size;
    float d_share;
    fourier d_transform;
    volk::vector<float> d_spectrum;
    volk::vector<cfloat> d_tone;
};

} // namespace gr::noncoherent
