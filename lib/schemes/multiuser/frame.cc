// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/multiuser/frame.h"
#include "ofdm/frame_layout.h"

#include "support/bad_samples.h"
#include "support/require.h"

#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {

namespace {

bool steps_along_time(const multiuser_format& format)
{
    return require_choice("direction", format.settings().direction,
                          {"time", "frequency"}) == 0;
}

code_design code_design_of(const multiuser_format& format)
{
    const waveform_settings& s = format.frame().settings();
    return s.on_air_format == 1 ? joint_code_design(s.code_rate, format.settings().doping)
                                : format_2_code_design(s.code_rate);
}

chain_shape chains_on_frame(const multiuser_format& format)
{
    // Enough steps to learn beams from, on few enough carriers for the channel to hold.
    constexpr size_t patch_symbols = 300;
    const size_t carriers = format.frame().settings().carriers;
    const size_t symbols =
        format.frame().frame_symbols() - reserved_symbols(format.frame().settings());
    const size_t length = steps_along_time(format) ? symbols : carriers / 2;
    return {symbols * carriers / length, length, (patch_symbols + length - 1) / length,
            static_cast<size_t>(
                in_range("pilot_spacing", format.settings().pilot_spacing, 2, 32))};
}

} // namespace

multiuser_frame::multiuser_frame(const multiuser_format& format)
    : d_code(dpsk_layout(chains_on_frame(format),
                         format.constellation(),
                         format.frame().settings().link_id),
             code_design_of(format),
             format.frame().settings().link_id),
      d_preamble(frame_layout(format.frame().settings()).background())
{
    const size_t carriers = format.frame().settings().carriers;
    const size_t size = d_code.layout().size(), symbols = size / carriers;
    const size_t length = d_code.layout().chain_length();
    const bool along_time = steps_along_time(format);
    const size_t first = reserved_symbols(format.frame().settings());
    d_preamble.resize(first * carriers);
    for (size_t i = 0; i < size; ++i) {
        const size_t chain = i / length, step = i % length;
        const size_t symbol = along_time ? step : chain % symbols;
        const size_t carrier = along_time ? chain : chain / symbols * length + step;
        d_positions.push_back((first + symbol) * carriers + carrier);
    }
}

std::vector<cfloat> multiuser_frame::encode(size_t user, byte_view content) const
{
    const auto symbols = d_code.layout().symbols(user, d_code.of(user).encode(content));
    std::vector<cfloat> frame = d_preamble;
    frame.resize(frame.size() + symbols.size());
    for (size_t i = 0; i < symbols.size(); ++i)
        frame[d_positions[i]] = symbols[i];
    return frame;
}

patch_reader multiuser_frame::reader(input_planes frame) const
{
    return [this, frame](size_t first, size_t count, output_planes out) {
        for (size_t n = 0; n < frame.size(); ++n) {
            for (size_t i = 0; i < count; ++i)
                out[n][i] = frame[n][d_positions[first + i]];
            if (may_have_bad_samples(out[n], count))
                zero_bad_samples(out[n], count);
        }
    };
}

multiuser_format::multiuser_format(waveform frame, multiuser_settings settings)
    : d_frame(std::move(frame)),
      d_settings(std::move(settings)),
      d_constellation(d_settings.users,
                      d_frame.settings().order,
                      d_settings.constellation,
                      d_settings.labelling)
{
    require(d_frame.settings().code == "default",
            "the multiuser scheme has its own code; leave the waveform's at 'default'");
    const multiuser_frame on_air(*this);
    const size_t pilots = on_air.code().layout().pilots().size();
    require(pilots >= 100, "a frame needs 100 pilot steps to tell who is sending, not " +
                               std::to_string(pilots) +
                               "; lower pilot_spacing or raise data_symbols");
    d_payload_bytes = on_air.code().of(0).payload_bytes(d_frame.settings());
}

} // namespace gr::noncoherent
