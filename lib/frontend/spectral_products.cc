// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/spectral_products.h"
#include "kernels/vectors.h"
#include "support/fourier.h"

#include <algorithm>
#include <span>

namespace gr::noncoherent {
namespace {

/// Samples in each FFT. With four antennas, the sums of all pairs stay in the first
/// cache.
constexpr size_t spectral_block = 256;

} // namespace

bool spectra_pay(size_t count, size_t lags)
{
    return count >= 8 * spectral_block && lags >= 8 && lags <= spectral_block / 4;
}

void spectral_products(input_planes y, size_t count, size_t lags, std::span<cdouble> sums)
{
    constexpr size_t size = spectral_block;
    const size_t planes = y.size(), reach = lags - 1, hop = size - reach;
    fourier forward(size, fourier::forward), backward(size, fourier::backward);
    thread_local plane_buffer leading, cross;
    leading.resize(planes, size);
    cross.resize(planes * planes, size);
    for (cfloat* pair : cross.out())
        std::fill_n(pair, size, 0);

    // Each block has `reach` earlier samples in front, which count only as the lagging
    // factor. So the circular correlation has no wrapped terms at these lags.
    const auto spectrum = [&](const cfloat* from, size_t length, size_t zeros) {
        cfloat* const input = forward.input();
        std::fill_n(input, zeros, 0);
        std::fill(std::copy(from - reach + zeros, from + length, input + zeros),
                  input + size, 0);
        return forward.run();
    };
    for (size_t first = 0; first < count; first += hop) {
        const size_t length = std::min(hop, count - first);
        for (size_t i = 0; i < planes; ++i)
            std::copy_n(spectrum(y[i] + first, length, reach), size, leading[i]);
        for (size_t j = 0; j < planes; ++j) {
            const cfloat* lagging = spectrum(y[j] + first, length, 0);
            for (size_t i = 0; i < planes; ++i)
                kernels::add_products(lagging, leading[i], {cross[i * planes + j], size});
        }
    }
    for (size_t pair = 0; pair < cross.planes(); ++pair) {
        const cfloat* by_lag = backward.run(cross[pair]);
        for (size_t lag = 0; lag < lags; ++lag)
            sums[lag * cross.planes() + pair] = cdouble(by_lag[lag]) / double{size};
    }
}

} // namespace gr::noncoherent
