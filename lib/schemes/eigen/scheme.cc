// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/scheme.h"
#include "schemes/eigen/decoder.h"
#include "schemes/eigen/encoder.h"
#include "schemes/eigen/format.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

namespace gr::noncoherent {

template <>
format_traits scheme<waveform>::traits(const waveform& format)
{
    const waveform_settings& s = format.settings();
    return {1, 1, std::log2(s.order) * s.code_rate,
            "code, code rate, order and frame length"};
}

template <>
std::unique_ptr<frame_encoder> scheme<waveform>::encoder(const waveform& format,
                                                         const std::vector<int>&)
{
    if (const auto coherent = coherent_form(format.settings()))
        return make_encoder(*coherent);
    const eigen_encoder user(format.settings());
    return std::make_unique<uplink_encoder>(
        std::vector<uplink_encoder::user_encoder>{
            std::bind_front(&eigen_encoder::encode, user)},
        user.content_bytes());
}

template <>
std::unique_ptr<frame_decoder> scheme<waveform>::decoder(
    const waveform& format, size_t antennas, const receiver_settings& settings)
{
    if (const auto coherent = coherent_form(format.settings()))
        return make_decoder(*coherent, antennas, settings);
    const frame_layout layout(format.settings());
    eigen_options options;
    options.beams.method = beam_method_named(settings.beams);
    options.beams.modes =
        in_range("num_modes", settings.num_modes, 0, std::min(antennas, max_dimensions));
    options.beams.subbands = in_range("subbands", settings.subbands, 0, layout.columns());
    options.demodulator = demodulator_named(settings.demodulator);
    options.max_iterations = settings.max_iterations;
    return std::make_unique<eigen_decoder>(
        layout, frame_code(format.settings(), layout.channel_bits()), options);
}

template <>
void scheme<waveform>::describe(const waveform&, frame_header&)
{
}

template <>
waveform
scheme<waveform>::described(const waveform&, waveform_settings frame, int details)
{
    require(details == 0, "the frame needs a later release of gr-noncoherent");
    return waveform(std::move(frame));
}

template <>
waveform scheme<waveform>::on_waveform(const waveform&, const waveform& frame)
{
    return frame;
}

/// The scheme has no options beyond its waveform.
template <>
void scheme<waveform>::offer_variations(const waveform&, guess_list&)
{
}

template <>
void scheme<waveform>::offer_defaults(const waveform& frame, guess_list& guesses)
{
    guesses.push_back({frame, "--scheme eigen with one -o"});
}

} // namespace gr::noncoherent
