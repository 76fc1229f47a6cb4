// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/tones.h"

#include "kernels/vectors.h"
#include "support/fourier.h"

#include <volk/volk.h>

#include <algorithm>
#include <complex>
#include <vector>

namespace gr::noncoherent {
namespace {

/// A line has the energy of this many average bins in two. Noise does so in one spectrum
/// of a hundred million.
constexpr float line_bins = 25;

/// Three bins away, the skirt of a line is at least 14 dB under it, and narrowband noise
/// is not. The rest is room for the signal under the skirt.
constexpr float line_contrast = 6;

/// A line takes one of a spectrum's bins with it, so this bounds the loss, and the work.
constexpr size_t bins_per_line = 64;

/// A line's amplitude is fitted anew over this many samples, or up to twice as many. That
/// follows fading and drift, and takes a thousandth of the signal with it.
constexpr size_t fit_samples = 1024;

cfloat amplitude_of(const cfloat* x, std::span<const cfloat> tone)
{
    cfloat sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, x, tone.data(), tone.size());
    return sum / static_cast<float>(tone.size());
}

/// Corrects a frequency, in turns per sample, by the phase advance between segments.
double refine_tone(output_planes x, size_t length, double frequency, size_t segment)
{
    volk::vector<cfloat> tone(segment);
    fill_phasors(tone, 0, frequency);
    cdouble advance = 0;
    for (const cfloat* plane : x) {
        cdouble last = 0;
        for (size_t at = 0; at + segment <= length; at += segment) {
            const cdouble now = amplitude_of(plane + at, tone);
            advance += std::conj(last) * now;
            last = now;
        }
    }
    return frequency +
           std::arg(advance * std::polar(1.0, -two_pi * frequency * segment)) /
               (two_pi * segment);
}

void subtract_tone(output_planes x, size_t length, double frequency)
{
    const size_t pieces = std::max<size_t>(1, length / fit_samples);
    volk::vector<cfloat> tone(length / pieces + 1);
    fill_phasors(tone, 0, frequency);
    for (cfloat* plane : x)
        for (size_t piece = 0; piece < pieces; ++piece) {
            const size_t first = piece * length / pieces,
                         count = (piece + 1) * length / pieces - first;
            kernels::add_scaled(tone.data(),
                                -amplitude_of(plane + first, {tone.data(), count}),
                                {plane + first, count});
        }
}

} // namespace

int find_tone(std::span<const float> spectrum)
{
    const size_t size = spectrum.size();
    uint32_t peak = 0;
    float sum = 0;
    volk_32f_index_max_32u(&peak, spectrum.data(), size);
    volk_32f_accumulator_s32f(&sum, spectrum.data(), size);
    const auto beside = [&](size_t bins) {
        return std::max(spectrum[(peak + bins) % size],
                        spectrum[(peak + size - bins) % size]);
    };
    return spectrum[peak] + beside(1) > line_bins * sum / size &&
                   spectrum[peak] > line_contrast * beside(3)
               ? static_cast<int>(peak)
               : -1;
}

int cancel_tones(output_planes x, size_t length, size_t bins)
{
    if (length < bins)
        return 0;
    fourier transform(bins, fourier::forward);
    volk::vector<float> spectrum(bins);
    // Windows far apart, so that a tone which comes or goes is seen.
    const size_t windows =
        std::clamp<size_t>(length / bins / 2, length >= 2 * bins ? 2 : 1, 4);
    int found = 0;
    for (; found * bins_per_line < std::max(bins, 3 * bins_per_line); ++found) {
        std::ranges::fill(spectrum, 0);
        for (size_t w = 0; w < windows; ++w)
            for (const cfloat* plane : x)
                kernels::add_power(
                    transform.run(plane +
                                  w * (length - bins) / std::max<size_t>(1, windows - 1)),
                    spectrum);
        const int bin = find_tone(spectrum);
        if (bin < 0)
            break;
        double frequency = refine_tone(x, length, 1.0 * bin / bins, bins / 2);
        if (length >= 4 * bins)
            frequency = refine_tone(x, length, frequency, 2 * bins);
        subtract_tone(x, length, frequency);
    }
    return found;
}

} // namespace gr::noncoherent
