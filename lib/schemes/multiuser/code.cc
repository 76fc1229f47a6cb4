// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/multiuser/code.h"
#include "support/require.h"

#include <cmath>
#include <utility>

namespace gr::noncoherent {

namespace {

int multiuser_rate_units(double rate)
{
    return static_cast<int>(std::lround(in_range("rate", rate, 0.1, 0.9) * rate_unit));
}

} // namespace

code_design paper_code_design(double rate)
{
    return {kernels::recursive_16, multiuser_rate_units(rate), 1};
}

code_design joint_code_design(double rate, int doping)
{
    // A small code starts to converge soonest, but heavy puncturing leaves it an error
    // floor. That is worst when the parity bits that are kept are a whole period of the
    // feedback apart: 3 steps for 4 states, and 7 (rate 7/8) for 8.
    const int units = multiuser_rate_units(rate);
    kernels::trellis outer = units <= 504 ? kernels::recursive_4 : kernels::recursive_8;
    if (units > 720 && units < 750)
        outer = kernels::recursive_16;
    return {outer, units, static_cast<size_t>(in_range("doping", doping, 1, 100))};
}

code_design format_2_code_design(double rate)
{
    // More doping favours the large array. Eight states win back most of what it costs
    // the small one, except at low rates, where neither helps.
    const int units = std::lround(in_range("rate", rate, 0.05, 0.9) * rate_unit);
    if (5 * units < 2 * rate_unit)
        return {kernels::recursive_4, units, 6};
    code_design design = joint_code_design(rate, 12);
    if (design.outer == kernels::recursive_4)
        design.outer = kernels::recursive_8;
    return design;
}

int diffuse_doping(double rate) { return rate < 0.4 ? 12 : rate <= 0.6 ? 24 : 80; }

multiuser_code::multiuser_code(dpsk_layout layout, const code_design& design, int link_id)
    : d_layout(std::move(layout))
{
    for (size_t user = 0; user < d_layout.users(); ++user)
        d_codes.emplace_back(design, d_layout.channel_bits(),
                             user_link_id(link_id, user));
}

} // namespace gr::noncoherent
