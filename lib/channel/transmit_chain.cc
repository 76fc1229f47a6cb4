// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/transmit_chain.h"
#include "support/require.h"

#include <algorithm>

namespace gr::noncoherent {

transmit_chain::transmit_chain(const emitter& source,
                               double mean_power,
                               generator keying,
                               generator random)
    : d_mean_power(mean_power),
      d_mean_burst(in_range("burst_samples", source.burst_samples, 1, 1e9)),
      d_mean_pause(d_mean_burst * (1 / in_range("duty", source.duty, 1e-6, 1) - 1)),
      d_keying(keying),
      d_on(d_keying.uniform() > source.duty), // the first sample switches it
      d_imbalance(source.image_rejection_db, random),
      d_amplifier(source.backoff_db)
{
}

void transmit_chain::key(std::span<cfloat> samples)
{
    while (!samples.empty()) {
        if (d_left == 0) {
            d_on = !d_on;
            const double mean = d_on ? d_mean_burst : d_mean_pause;
            // Rounding up or down at random keeps the mean of even the shortest bursts.
            const double length = mean * d_keying.exponential();
            d_left = static_cast<size_t>(length + d_keying.uniform());
        }
        const size_t count = std::min(d_left, samples.size());
        if (!d_on)
            std::fill_n(samples.begin(), count, 0);
        samples = samples.subspan(count);
        d_left -= count;
    }
}

void transmit_chain::apply(std::span<cfloat> samples)
{
    if (d_mean_pause > 0)
        key(samples);
    d_imbalance.apply(samples);
    d_amplifier.apply(samples, d_mean_power);
}

} // namespace gr::noncoherent
