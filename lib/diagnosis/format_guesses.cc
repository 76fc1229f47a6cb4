// SPDX-License-Identifier: GPL-3.0-or-later
#include "diagnosis/format_guesses.h"

#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {

guess_list other_waveforms(const link_format& ours, bool same_preamble)
{
    guess_list guesses;
    const auto add = [&](waveform_settings settings, int id, const std::string& advice) {
        settings.link_id = id;
        guesses.offer(advice, [&] { return on_waveform(ours, waveform(settings)); });
    };
    const waveform_settings& settings = waveform_of(ours).settings();
    for (const auto& name : waveform_settings::preset_names())
        add(waveform_settings::preset(name), settings.link_id, "--waveform " + name);
    for (int id = 0; id < 16 && !same_preamble; ++id)
        add(settings, id, "--link-id " + std::to_string(id));
    return guesses;
}

guess_list other_code_rates(const link_format& ours)
{
    guess_list guesses;
    waveform_settings settings = waveform_of(ours).settings();
    for (const auto& [bits, of] :
         {std::pair(1, 2), {3, 4}, {2, 3}, {1, 3}, {1, 4}, {4, 5}, {5, 6}, {7, 8}}) {
        settings.code_rate = 1.0 * bits / of;
        if (settings.code_rate != waveform_of(ours).settings().code_rate)
            guesses.offer("--code-rate " + std::to_string(bits) + "/" +
                              std::to_string(of),
                          [&] { return on_waveform(ours, waveform(settings)); });
    }
    return guesses;
}

std::vector<waveform> symbol_shapes(const waveform& ours)
{
    std::vector<waveform> shapes{ours};
    for (const auto& name : waveform_settings::preset_names()) {
        const waveform_settings preset = waveform_settings::preset(name);
        if (std::ranges::none_of(shapes, [&](const waveform& known) {
                return known.settings().fft_size == preset.fft_size &&
                       known.settings().cyclic_prefix == preset.cyclic_prefix;
            }))
            shapes.emplace_back(preset);
    }
    return shapes;
}

} // namespace gr::noncoherent
