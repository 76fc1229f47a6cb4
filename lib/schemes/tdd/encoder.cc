// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/tdd/encoder.h"
#include "ofdm/frame_layout.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace gr::noncoherent {

training_plan plan_of(const tdd_format& format)
{
    return {format.frame().settings(), static_cast<size_t>(format.num_users()),
            static_cast<size_t>(format.trainings())};
}

frame_code tdd_code(const tdd_format& format, size_t user)
{
    const waveform_settings& s = format.frame().settings();
    // Gray mapping gains nothing from iteration, so the accumulator is the whole inner
    // code. Near rate 7/8, puncturing falls in step with the 8-state code's period of 7.
    const int rate = static_cast<int>(std::lround(s.code_rate * rate_unit));
    const auto outer = rate > 710 ? kernels::recursive_16 : kernels::recursive_8;
    const code_design design = s.code == "default" ? code_design{outer, rate, 2}
                                                   : design_code(s.code, s.code_rate);
    return {design, plan_of(format).data.size() * s.carriers * format.bits_per_symbol(),
            s.link_id + 16 * static_cast<int>(user)};
}

tdd_encoder::tdd_encoder(const tdd_format& format, size_t user)
    : d_plan(plan_of(format)),
      d_code(tdd_code(format, user)),
      d_qam(format.bits_per_symbol()),
      d_known(frame_layout(format.frame().settings()).background())
{
    std::fill(d_known.begin() + sync_symbols * d_plan.carriers, d_known.end(), 0);
    const std::vector<cfloat> pilot = d_plan.pilot(user);
    for (const size_t start : d_plan.starts)
        std::copy(pilot.begin(), pilot.end(),
                  &d_known[(start + d_plan.group_of(user)) * pilot.size()]);
}

std::vector<cfloat> tdd_encoder::encode(byte_view content) const
{
    const std::vector<uint8_t> bits = d_code.encode(content);
    const size_t carriers = d_plan.carriers, each = bits.size() / d_plan.data.size();
    std::vector<cfloat> frame = d_known;
    for (size_t i = 0; i < d_plan.data.size(); ++i)
        d_qam.map(&bits[i * each], {&frame[d_plan.data[i] * carriers], carriers});
    return frame;
}

} // namespace gr::noncoherent
