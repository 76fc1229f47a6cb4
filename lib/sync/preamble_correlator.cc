// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/preamble_correlator.h"
#include "kernels/vectors.h"
#include "spatial/filter.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <span>

namespace gr::noncoherent {

size_t spatial_whitener::whiten(input_planes y, size_t length, plane_buffer& out)
{
    const region all{0, length};
    if (y.size() > max_dimensions) {
        const matrix strongest = dominant_subspace(y, all, max_dimensions, d_reduced);
        apply(strongest, y, all, d_reduced.out());
        y = d_reduced.in();
    }
    out.resize(y.size(), length);
    apply(whitener(mean_covariance(y, all)), y, all, out.out());
    float power = 0;
    for (const cfloat* plane : out.in())
        power += energy(plane, length) / length;
    return std::min<size_t>(y.size(), std::lround(power));
}

preamble_correlator::preamble_correlator(const waveform_settings& s, int reach)
    : d_size(s.fft_size),
      d_half(s.carriers / 2),
      d_inverse(d_size, fourier::backward),
      d_reference(d_size),
      d_weighted(d_size),
      d_limiter(d_size)
{
    const preamble_roots roots(s);
    reach = std::min(reach, (d_size - 1) / 2);
    for (int k = -reach; k <= reach; ++k)
        d_reference[bin_of(k, d_size)] =
            std::conj(zadoff_chu(roots.first, k, roots.length));
}

std::span<const float> preamble_correlator::limiter(input_planes spectra)
{
    std::fill(d_limiter.begin(), d_limiter.end(), 0);
    for (const cfloat* spectrum : spectra)
        kernels::add_power(spectrum, d_limiter);

    constexpr int count = 15; // bins across the band: enough for a rough median
    std::array<float, count> probes;
    for (int i = 0; i < count; ++i)
        probes[i] = d_limiter[bin_of((2 * i + 1 - count) * d_half / count, d_size)];
    std::nth_element(probes.begin(), probes.begin() + count / 2, probes.end());
    const float cap = 2 * probes[count / 2] + 1e-20f;
    for (float& value : d_limiter)
        value = std::sqrt(cap / std::max(value, cap));
    return d_limiter;
}

void preamble_correlator::correlate(input_planes spectra, output_planes taps)
{
    kernels::weigh(d_reference.data(), limiter(spectra).data(), d_weighted);
    for (size_t n = 0; n < spectra.size(); ++n) {
        kernels::multiply(spectra[n], d_weighted.data(),
                          {d_inverse.input(), d_weighted.size()});
        std::copy_n(d_inverse.run(), d_size, taps[n]);
    }
}

} // namespace gr::noncoherent
