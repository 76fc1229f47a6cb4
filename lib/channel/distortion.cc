// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/distortion.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <complex>

namespace gr::noncoherent {

iq_imbalance::iq_imbalance(std::optional<double> image_rejection_db, generator random)
{
    if (!image_rejection_db)
        return;
    const double db = in_range("image_rejection_db", *image_rejection_db, 0, 200);
    d_image = phasor(random.uniform()) * static_cast<float>(std::sqrt(from_db(-db)));
}

void iq_imbalance::apply(std::span<cfloat> samples) const
{
    if (d_image == cfloat(0))
        return;
    for (cfloat& x : samples)
        x += d_image * std::conj(x);
}

amplifier::amplifier(std::optional<double> backoff_db)
{
    if (backoff_db)
        d_backoff = from_db(in_range("backoff_db", *backoff_db, -20, 100));
}

void amplifier::apply(std::span<cfloat> samples, double mean_power) const
{
    if (d_backoff == 0)
        return;
    for (cfloat& x : samples) {
        const double drive = std::norm(cdouble(x)) / (d_backoff * mean_power);
        x *= static_cast<float>(1 / std::sqrt(std::sqrt(1 + drive * drive)));
    }
}

converter::converter(int bits, double headroom_db)
    : d_bits(in_range("adc_bits", bits, 0, 24)),
      d_headroom(from_db(in_range("adc_headroom_db", headroom_db, -20, 100)))
{
}

void converter::apply(std::span<cfloat> samples, double mean_power) const
{
    if (d_bits == 0)
        return;
    const double levels = std::ldexp(1, d_bits - 1); // on each side of zero
    const double step = std::sqrt(d_headroom * mean_power) / levels;
    const auto nearest = [&](double x) {
        return static_cast<float>(
            step * (std::clamp(std::floor(x / step), -levels, levels - 1) + 0.5));
    };
    for (cfloat& x : samples)
        x = {nearest(x.real()), nearest(x.imag())};
}

} // namespace gr::noncoherent
