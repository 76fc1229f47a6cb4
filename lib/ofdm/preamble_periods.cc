// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/preamble_periods.h"
#include "kernels/vectors.h"
#include "support/bad_samples.h"

#include <algorithm>
#include <span>

namespace gr::noncoherent {

size_t probe_order(size_t antennas, size_t samples)
{
    // Every frame pays for a probe, and solving for more unknowns than these would show
    // in the receiver's speed. Each needs about eight samples.
    const size_t unknowns = std::min<size_t>({32, 12 * antennas, samples / 8});
    return std::max<size_t>(1, unknowns / antennas) - 1;
}

preamble_periods::preamble_periods(const waveform_settings& s)
    : d_size(s.fft_size), d_symbol(s.fft_size + s.cyclic_prefix)
{
}

void preamble_periods::load(input_planes y, double carrier_offset)
{
    d_sums.resize(y.size(), 2 * d_symbol);
    d_differences.resize(y.size(), 2 * d_symbol);
    const cfloat turn = phasor(-carrier_offset);
    for (size_t n = 0; n < y.size(); ++n)
        for (size_t root = 0; root < 2; ++root) {
            const cfloat* first = y[n] + 2 * root * d_symbol;
            const std::span sums(d_sums[n] + root * d_symbol, d_symbol),
                differences(d_differences[n] + root * d_symbol, d_symbol);
            std::copy_n(first, d_symbol, sums.data());
            std::copy_n(first, d_symbol, differences.data());
            kernels::add_scaled(first + d_size, turn, sums);
            kernels::add_scaled(first + d_size, -turn, differences);
        }
}

double preamble_periods::disturbance(size_t plane) const
{
    return energy(d_differences[plane], 2 * d_symbol) / (4.0 * d_symbol);
}

double preamble_periods::signal(size_t plane) const
{
    return (energy(d_sums[plane], 2 * d_symbol) / (4.0 * d_symbol) - disturbance(plane)) /
           2;
}

size_t preamble_periods::clearest_plane() const
{
    std::vector<double> ratios(d_sums.planes());
    for (size_t n = 0; n < ratios.size(); ++n)
        ratios[n] = (signal(n) + disturbance(n)) / (disturbance(n) + 1e-30);
    return std::ranges::max_element(ratios) - ratios.begin();
}

preamble_periods::estimate preamble_periods::after_whitening(size_t planes, size_t order)
{
    space_time_covariance covariance(planes, order);
    for (size_t root = 0; root < 2; ++root)
        covariance.add(advanced(d_differences.in().first(planes), root * d_symbol),
                       {0, d_symbol});
    const whitening_filter filter(covariance, planes);

    double power = 0, outputs = 0;
    for (size_t root = 0; root < 2; ++root) {
        filter.apply(advanced(d_sums.in().first(planes), root * d_symbol), d_symbol,
                     d_filtered);
        for (const cfloat* plane : d_filtered.in()) {
            const double sum = energy(plane, d_symbol);
            power += sum / (2 * (d_symbol - filter.order()));
            outputs += sum > 0 ? 0.5 : 0;
        }
    }
    // A filter fitted to n samples with k unknowns makes them too small by 1 - k / n, and
    // other samples too large by as much.
    const double fit = 1 - planes * (filter.order() + 0.5) / covariance.samples();
    return {filter, std::max(0.0, (power * fit * fit - outputs) / 2)};
}

} // namespace gr::noncoherent
