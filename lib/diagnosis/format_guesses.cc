// SPDX-License-Identifier: GPL-3.0-or-later
#include "diagnosis/format_guesses.h"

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

} // namespace gr::noncoherent
