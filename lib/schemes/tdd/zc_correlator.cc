// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/tdd/zc_correlator.h"
#include "kernels/matrix.h"
#include "kernels/vectors.h"

#include <algorithm>
#include <bit>
#include <complex>
#include <span>

namespace gr::noncoherent {

zc_correlator::zc_correlator(std::span<const cfloat> sequence, size_t lags)
    : d_length(sequence.size())
{
    const size_t size = std::bit_ceil(d_length + lags - 1);
    // The two FFTs cost about as much as this many multiplications in a dot product.
    if (lags * d_length <= size * std::bit_width(size)) {
        for (size_t n = 0; n < 2 * d_length; ++n)
            d_reference.push_back(sequence[n % d_length] / static_cast<float>(d_length));
        for (size_t lag = 0; lag < lags; ++lag)
            d_shifted.push_back(&d_reference[d_length - lag]);
        d_sums.resize(lags);
        d_result.resize(lags);
        return;
    }

    cfloat* padded = d_forward.emplace(size, fourier::forward).input();
    d_backward.emplace(size, fourier::backward);
    std::fill_n(padded, size, 0);
    std::copy(sequence.begin(), sequence.end(), padded);
    std::copy_n(sequence.end() - (lags - 1), lags - 1, padded + size - (lags - 1));
    const cfloat* spectrum = d_forward->run();
    for (size_t bin = 0; bin < size; ++bin)
        d_reference.push_back(std::conj(spectrum[bin]) /
                              static_cast<float>(size * d_length));
    std::fill_n(padded, size,
                0); // a transform leaves its input, and so the padding, alone
}

const cfloat* zc_correlator::correlate(const cfloat* y)
{
    if (!uses_fft()) {
        kernels::correlate({&y, 1}, d_shifted, {0, d_length}, d_sums);
        std::copy(d_sums.begin(), d_sums.end(), d_result.begin());
        return d_result.data();
    }
    std::copy_n(y, d_length, d_forward->input());
    kernels::multiply(d_forward->run(), d_reference.data(),
                      {d_backward->input(), d_reference.size()});
    return d_backward->run();
}

} // namespace gr::noncoherent
