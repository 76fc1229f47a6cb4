// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/tone_canceller.h"
#include "kernels/vectors.h"

#include <volk/volk.h>

#include <algorithm>
#include <complex>
#include <numeric>
#include <span>

namespace gr::noncoherent {

namespace {

/// A line counts if it has the energy of this many average carriers. Noise and fading
/// almost never put so much in two bins.
constexpr float line_carriers = 20;

/// A DC offset and two spurs. More lines than that are a signal, not a fault.
constexpr int max_lines = 3;

/// A line's amplitude is fitted anew over this many FFT lengths, or up to twice as many:
/// short enough to follow fading and drift, and long enough to spare the carrier under
/// it.
constexpr size_t fit_windows = 4;

} // namespace

tone_canceller::tone_canceller(size_t fft_size, size_t carriers)
    : d_size(fft_size),
      d_share(line_carriers / carriers),
      d_transform(fft_size, fourier::forward),
      d_spectrum(fft_size),
      d_tone(2 * fit_windows * fft_size)
{
}

int tone_canceller::strong_line(std::span<const float> spectrum) const
{
    uint32_t peak = 0;
    float sum = 0;
    volk_32f_index_max_32u(&peak, spectrum.data(), d_size);
    volk_32f_accumulator_s32f(&sum, spectrum.data(), d_size);
    const float neighbour =
        std::max(spectrum[(peak + 1) % d_size], spectrum[(peak + d_size - 1) % d_size]);
    return spectrum[peak] + neighbour > d_share * sum ? static_cast<int>(peak) : -1;
}

int tone_canceller::find_line(output_planes x, size_t length)
{
    // Two windows far apart, so that a tone which comes or goes is seen.
    std::fill(d_spectrum.begin(), d_spectrum.end(), 0);
    for (const cfloat* plane : x) {
        kernels::add_power(d_transform.run(plane), d_spectrum);
        if (length >= 2 * d_size)
            kernels::add_power(d_transform.run(plane + length - d_size), d_spectrum);
    }
    return strong_line(d_spectrum);
}

/// Corrects a frequency, in turns per sample, by the phase advance between segments.
double
tone_canceller::refine(output_planes x, size_t length, double frequency, size_t segment)
{
    fill_phasors({d_tone.data(), segment}, 0, frequency);
    cdouble advance = 0;
    for (const cfloat* plane : x) {
        cfloat last = 0;
        for (size_t at = 0; at + segment <= length; at += segment) {
            cfloat now;
            volk_32fc_x2_conjugate_dot_prod_32fc(&now, plane + at, d_tone.data(),
                                                 segment);
            advance += std::conj(cdouble(last)) * cdouble(now);
            last = now;
        }
    }
    return frequency +
           std::arg(advance * std::polar(1.0, -two_pi * frequency * segment)) /
               (two_pi * segment);
}

void tone_canceller::subtract(output_planes x, size_t length, double frequency)
{
    const size_t pieces = std::max<size_t>(1, length / (fit_windows * d_size));
    fill_phasors({d_tone.data(), std::min(length, d_tone.size())}, 0, frequency);
    for (cfloat* plane : x)
        for (size_t piece = 0; piece < pieces; ++piece) {
            const size_t first = piece * length / pieces,
                         count = (piece + 1) * length / pieces - first;
            cfloat sum;
            volk_32fc_x2_conjugate_dot_prod_32fc(&sum, plane + first, d_tone.data(),
                                                 count);
            kernels::add_scaled(d_tone.data(), -sum / static_cast<float>(count),
                                {plane + first, count});
        }
}

bool tone_canceller::cancel(output_planes x, size_t length)
{
    for (int found = 0; found < max_lines; ++found) {
        const int bin = find_line(x, length);
        if (bin < 0)
            return found > 0;
        double frequency =
            refine(x, length, static_cast<double>(bin) / d_size, d_size / 2);
        if (length >= 4 * d_size)
            frequency = refine(x, length, frequency, 2 * d_size);
        subtract(x, length, frequency);
    }
    return true;
}

} // namespace gr::noncoherent
