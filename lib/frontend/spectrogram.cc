// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/spectrogram.h"

#include "frontend/levels.h"
#include "kernels/lanes.h"
#include "kernels/vectors.h"
#include "support/fourier.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <span>

namespace gr::noncoherent {
namespace {

/// No radio's image is as strong as this (-17 dB). What seems so is a DC offset, or a
/// signal that is real.
constexpr float largest_image = 0.02f;

} // namespace

spectrogram::overlap spectrogram::overlap_of(size_t hop) const
{
    const size_t size = d_resolution.window, end = (hop + 1) * d_resolution.hop(),
                 first = end - std::min(end, size);
    return {size - (end - first), first, std::min(end, d_length) - first};
}

void spectrogram::analyse(input_planes y, size_t length, const resolution& chosen)
{
    const size_t size = chosen.window;
    if (d_window.size() != size || d_resolution.overlap != chosen.overlap) {
        d_window.resize(size);
        for (size_t t = 0; t < size; ++t)
            d_window[t] =
                std::pow(std::sin(two_pi * (t + 0.5) / (2 * size)), chosen.overlap / 2.0);
        const float norm = std::sqrt(
            std::inner_product(d_window.begin(), d_window.end(), d_window.begin(), 0.0));
        for (float& weight : d_window)
            weight /= norm;
    }
    d_resolution = chosen;
    d_length = length;
    const grid_shape grid = chosen.grid(length);
    d_spectra.resize(y.size(), grid.size());
    fourier transform(size, fourier::forward);
    for (size_t n = 0; n < y.size(); ++n)
        for (size_t hop = 0; hop < grid.rows; ++hop) {
            const auto [skipped, first, count] = overlap_of(hop);
            if (count < size)
                std::fill_n(transform.input(), size, 0);
            kernels::weigh(y[n] + first, &d_window[skipped],
                           {transform.input() + skipped, count});
            std::copy_n(transform.run(), size, d_spectra[n] + hop * size);
        }
}

std::vector<float> spectrogram::shrink(size_t modes, double level, float limit)
{
    [[maybe_unused]] const kernels::flush_denormals scope;
    std::vector<float> removed;
    d_covariance.sweep(
        d_spectra.in(), d_resolution.grid(d_length), d_resolution.near,
        [&](kernels::matrix_rows covariances, const region& where) {
            const float sum =
                kernels::shrink_modes(covariances, modes, level, where, d_spectra.out());
            removed.insert(removed.end(), where.rows, sum / where.size());
        },
        limit);
    return removed;
}

void spectrogram::whiten()
{
    [[maybe_unused]] const kernels::flush_denormals scope;
    d_covariance.sweep(d_spectra.in(), d_resolution.grid(d_length), d_resolution.near,
                       [&](kernels::matrix_rows covariances, const region& where) {
                           kernels::whiten_locally(covariances, d_spectra.planes(), 0,
                                                   where, d_spectra.out());
                       });
}

void spectrogram::synthesise(plane_buffer& out)
{
    const size_t size = d_resolution.window;
    out.resize(d_spectra.planes(), d_length);
    fourier transform(size, fourier::backward);
    volk::vector<cfloat> part(size);
    for (size_t n = 0; n < out.planes(); ++n) {
        std::fill_n(out[n], d_length, 0);
        for (size_t hop = 0; hop * size < d_spectra.length(); ++hop) {
            const auto [skipped, first, count] = overlap_of(hop);
            kernels::weigh(transform.run(d_spectra[n] + hop * size), d_window.data(),
                           part);
            kernels::add_scaled(&part[skipped], 1.0f / d_resolution.overlap,
                                {out[n] + first, count});
        }
    }
}

/// With y = x + c conj(x), the mean of y^2 is 2 c times that of |y|^2. In n samples
/// chance gives |c|^2 a mean of 1 / 2n, and more if few of them are loud. Nothing is done
/// unless |c|^2 is six times that, since a wrong c makes an image.
void remove_images(output_planes x, size_t length)
{
    constexpr size_t block = 64;
    for (cfloat* plane : x) {
        cfloat squares;
        volk_32fc_x2_dot_prod_32fc(&squares, plane, plane, length);
        const std::vector<float> powers = block_powers({&plane, 1}, length, block);
        const double sum = std::reduce(powers.begin(), powers.end(), 1e-30),
                     chance = std::inner_product(powers.begin(), powers.end(),
                                                 powers.begin(), 0.0) /
                              (2 * block * sum * sum);
        const cfloat c = squares / static_cast<float>(2 * block * sum);
        if (std::norm(c) > 6 * chance && std::norm(c) < largest_image)
            for (cfloat& sample : std::span(plane, length))
                sample -= c * std::conj(sample);
    }
}

} // namespace gr::noncoherent
