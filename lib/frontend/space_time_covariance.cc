// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/space_time_covariance.h"
#include "frontend/spectral_products.h"
#include "kernels/lagged.h"

#include <algorithm>
#include <complex>
#include <vector>

namespace gr::noncoherent {

space_time_covariance::space_time_covariance(size_t channels, size_t order, bool rough)
    : d_channels(channels),
      d_order(order),
      d_rough(rough),
      d_sums(channels * (order + 1), channels * (order + 1))
{
}

void space_time_covariance::add(input_planes y, sample_run run)
{
    run.first = std::max(run.first, d_order);
    if (run.end <= run.first)
        return;
    const size_t channels = d_channels;
    std::vector<cdouble> sums((d_order + 1) * channels * channels);
    const auto planes = advanced(y, run.first);
    if (d_rough && spectra_pay(run.size(), d_order + 1))
        spectral_products(planes, run.size(), d_order + 1, sums);
    else
        kernels::lagged_products(planes, planes, run.size(), d_order + 1, sums);

    // Delaying both factors by one more sample moves the run back by one: the sum gains
    // a product at its start, and loses one at its end.
    const auto product = [&](size_t c, size_t d, size_t t, size_t lag) {
        return cdouble(y[c][t]) * std::conj(cdouble(y[d][t - lag]));
    };
    for (size_t lag = 0; lag <= d_order; ++lag)
        for (size_t c = 0; c < channels; ++c)
            for (size_t d = lag == 0 ? c : 0; d < channels; ++d) {
                cdouble sum = sums[(lag * channels + c) * channels + d];
                for (size_t delay = 0; delay + lag <= d_order; ++delay) {
                    if (delay > 0)
                        sum += product(c, d, run.first - delay, lag) -
                               product(c, d, run.end - delay, lag);
                    d_sums(delay * channels + c, (delay + lag) * channels + d) += sum;
                }
            }
    d_samples += run.size();
}

void space_time_covariance::add(const space_time_covariance& other)
{
    d_sums.add(other.d_sums);
    d_samples += other.d_samples;
}

} // namespace gr::noncoherent
