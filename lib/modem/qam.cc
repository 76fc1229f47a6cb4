// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/qam.h"
#include "kernels/lanes.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <span>

namespace gr::noncoherent {

square_qam::square_qam(size_t bits)
    : d_four_levels(bits == 4), d_unit(std::sqrt(d_four_levels ? 0.1f : 0.5f))
{
}

void square_qam::map(const uint8_t* bits, std::span<cfloat> symbols) const
{
    const auto level = [&] {
        const float sign = 1 - 2 * *bits++;
        return sign * d_unit * (d_four_levels ? 1 + 2 * *bits++ : 1);
    };
    for (cfloat& symbol : symbols) {
        symbol.real(level());
        symbol.imag(level());
    }
}

float square_qam::misfit(std::span<const cfloat> symbols, const float* sinr) const
{
    const float middle = d_four_levels ? 2 * d_unit : 0;
    const auto error = [&](float x) { return std::abs(std::abs(x) - middle) - d_unit; };
    float sum = 0;
    for (size_t i = 0; i < symbols.size(); ++i)
        sum += sinr[i] *
               std::norm(cfloat(error(symbols[i].real()), error(symbols[i].imag())));
    return sum / symbols.size();
}

void square_qam::demap(std::span<const cfloat> symbols,
                       const float* sinr,
                       float trust,
                       float* odds) const
{
    const float middle = 2 * d_unit, limit = std::log(kernels::max_odds);
    float* next = odds;
    for (size_t i = 0; i < symbols.size(); ++i) {
        const float slope = 4 * d_unit * trust * sinr[i];
        for (const float x : {symbols[i].real(), symbols[i].imag()}) {
            if (d_four_levels) {
                *next++ = slope * (2 * x - std::min(std::max(x, -middle), middle));
                *next++ = slope * (middle - std::abs(x));
            } else {
                *next++ = slope * x;
            }
        }
    }
    std::transform(odds, next, odds, [&](float llr) {
        return std::isnan(llr) ? 0 : std::min(std::max(llr, -limit), limit);
    });
    volk_32f_exp_32f(odds, odds, next - odds);
}

} // namespace gr::noncoherent
