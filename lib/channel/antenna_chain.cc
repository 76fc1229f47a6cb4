// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/antenna_chain.h"
#include "kernels/noise.h"
#include "support/require.h"

#include <algorithm>

namespace gr::noncoherent {

namespace {

double own_offset(const channel_settings& s, int fft_size, size_t antenna)
{
    if (s.antenna_offsets.empty())
        return 0;
    return in_range("an antenna's offset", s.antenna_offsets[antenna], -fft_size / 2.0,
                    fft_size / 2.0);
}

} // namespace

antenna_chain::antenna_chain(const channel_settings& s,
                             int fft_size,
                             size_t antenna,
                             uint64_t noise_key,
                             generator random)
    : d_delayed(s.lags.empty() ? 0 : in_range("a lag", s.lags[antenna], 0, 1e6)),
      d_amplifier(s.backoff_db),
      d_mixer(own_offset(s, fft_size, antenna) / fft_size,
              in_range("phase_noise", s.phase_noise, 0, 1) / fft_size,
              generator(random.next())),
      d_noise_key(noise_key),
      d_imbalance(s.image_rejection_db, generator(random.next())),
      d_converter(s.adc_bits, s.adc_headroom_db)
{
}

void antenna_chain::delay(std::span<cfloat> samples)
{
    while (lag() > 0 && !samples.empty()) {
        const size_t count = std::min(samples.size(), lag() - d_oldest);
        std::swap_ranges(samples.data(), samples.data() + count, &d_delayed[d_oldest]);
        samples = samples.subspan(count);
        d_oldest = (d_oldest + count) % lag();
    }
}

void antenna_chain::receive(std::span<cfloat> samples,
                            float noise_power,
                            double mean_power)
{
    delay(samples);
    d_amplifier.apply(samples, mean_power);
    d_mixer.apply(samples);
    kernels::add_noise(d_noise_key, d_position, noise_power, samples);
    d_imbalance.apply(samples);
    d_converter.apply(samples, mean_power);
    d_position += samples.size();
}

} // namespace gr::noncoherent
