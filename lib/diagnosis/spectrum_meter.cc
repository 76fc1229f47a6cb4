// SPDX-License-Identifier: GPL-3.0-or-later
#include "diagnosis/spectrum_meter.h"

#include "kernels/vectors.h"

#include <algorithm>
#include <cmath>

namespace gr::noncoherent {

spectrum_meter::spectrum_meter(size_t antennas, size_t bins)
    : d_transform(bins, fourier::forward), d_sums(antennas, std::vector<double>(bins))
{
    for (size_t i = 0; i < bins; ++i)
        d_window.push_back((1 - phasor(static_cast<double>(i) / bins).real()) /
                           std::sqrt(1.5f * bins));
}

void spectrum_meter::add(input_planes x, size_t count)
{
    const size_t bins = d_window.size();
    for (size_t n = 0; n < x.size(); ++n) {
        std::vector<float> power(bins);
        for (size_t at = 0; at + bins <= count; at += bins) {
            kernels::weigh(x[n] + at, d_window.data(), {d_transform.input(), bins});
            kernels::add_power(d_transform.run(), power);
        }
        std::rotate(power.begin(), power.begin() + bins / 2, power.end());
        for (size_t k = 0; k < bins; ++k)
            d_sums[n][k] += power[k];
    }
    d_windows += count / bins;
}

void spectrum_meter::clear()
{
    for (auto& sums : d_sums)
        std::ranges::fill(sums, 0);
    d_windows = 0;
}

std::vector<double> spectrum_meter::power(size_t antenna) const
{
    std::vector<double> means = d_sums[antenna];
    for (double& value : means)
        value /= std::max<size_t>(1, d_windows);
    return means;
}

} // namespace gr::noncoherent
