// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/code_design.h"
#include "support/require.h"

#include <cmath>

namespace gr::noncoherent {

code_design design_code(std::string_view code, double rate, double lowest_rate)
{
    const bool standard = require_choice("code", code, {"default", "k7"}) == 1;
    require_range("code_rate", rate, lowest_rate, 0.875);
    const int units = static_cast<int>(std::lround(rate * rate_unit));
    if (standard) {
        require(units == 420 || units == 560 || units == 630 || units == 700,
                "code_rate must be 1/2, 2/3, 3/4 or 5/6 with code k7");
        return {kernels::standard_64, units, 0};
    }
    // The differential demodulator's EXIT curve is nearly flat, so the best fit is an
    // outer code with a sharp one, and only as much doping as removes the error floor.
    if (2 * units <= rate_unit)
        return {kernels::recursive_16, units, 64};
    // Punctured, that code would cost up to 0.5 dB. This one's period of 31 is prime, so
    // no puncturing falls in step with it; and of the codes with that period, it has the
    // fewest light words over the rates from 1/2 to 7/8.
    return {kernels::recursive_32, units, 192};
}

std::vector<int32_t> rate_match(const code_design& design, size_t channel_bits)
{
    std::vector<int32_t> sent;
    // Bits are dealt out evenly, and the first step has the larger number.
    const auto bits_before = [&](int64_t steps) {
        return (steps * rate_unit + design.rate - 1) / design.rate;
    };
    int lone_bits = 0;
    for (int32_t step = 0;; ++step) {
        const int64_t bits = bits_before(step + 1) - bits_before(step);
        if (sent.size() + bits > channel_bits)
            return sent;
        // A systematic code always keeps its data bit; other codes take turns.
        const bool second_alone =
            bits == 1 && !design.outer.systematic() && lone_bits % 2 == 1;
        lone_bits = bits == 1 ? lone_bits + 1 : 0;
        for (int64_t copy = 0; copy < bits; ++copy)
            sent.push_back(2 * step + (second_alone || copy % 2 == 1 ? 1 : 0));
    }
}

} // namespace gr::noncoherent
