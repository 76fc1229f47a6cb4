// SPDX-License-Identifier: GPL-3.0-or-later
#include "diagnosis/format_guesses.h"

#include <stdexcept>

namespace gr::noncoherent {

namespace {

/// Leaves out what is no format at all, such as more users than the frame has room for.
template <typename Maker>
void offer(std::vector<format_guess>& guesses, const std::string& advice, Maker make)
{
    try {
        guesses.push_back({make(), advice});
    } catch (const std::invalid_argument&) {
        return;
    }
}

link_format on_waveform(const link_format& format, const waveform& frame)
{
    if (const auto* cell = std::get_if<multiuser_format>(&format))
        return multiuser_format(frame, cell->settings());
    if (const auto* cell = std::get_if<tdd_format>(&format))
        return tdd_format(frame, cell->num_users(), cell->modulation(),
                          cell->trainings());
    if (const auto* cell = std::get_if<grassmann_format>(&format))
        return grassmann_format(frame, cell->second);
    return frame;
}

std::string one_output_each(int users)
{
    return users == 1 ? "one -o" : "-o for each of " + std::to_string(users) + " users";
}

void offer_user_counts(std::vector<format_guess>& guesses,
                       const std::string& lead,
                       const waveform& frame,
                       multiuser_settings settings)
{
    for (settings.users = 1; settings.users <= 4; ++settings.users)
        offer(guesses, lead + one_output_each(settings.users),
              [&] { return multiuser_format(frame, settings); });
}

void offer_user_counts(std::vector<format_guess>& guesses,
                       const std::string& lead,
                       const waveform& frame,
                       const std::string& modulation,
                       int trainings)
{
    for (int users = 1; users <= max_tdd_users; ++users)
        offer(guesses,
              lead + one_output_each(users) +
                  (users > 1 ? ", or --only-user K/" + std::to_string(users) : ""),
              [&] { return tdd_format(frame, users, modulation, trainings); });
}

/// The shares that tx gives to two or three users when it is told none.
void offer_default_shares(std::vector<format_guess>& guesses,
                          const std::string& lead,
                          const waveform& frame)
{
    offer(guesses, lead + "--shares 9,1 and no --codebook", [&] {
        return grassmann_format(frame, superposition::load({9, 1}));
    });
    offer(guesses, lead + "--shares 81,9,1 and no --codebook", [&] {
        return grassmann_format(frame, superposition::load({81, 9, 1}));
    });
}

void offer_options(std::vector<format_guess>& guesses, const multiuser_format& ours)
{
    offer_user_counts(guesses, "", ours.frame(), ours.settings());
    const auto vary = [&](std::string multiuser_settings::*member,
                          const std::string& flag,
                          std::initializer_list<const char*> values) {
        multiuser_settings settings = ours.settings();
        for (const char* value : values) {
            settings.*member = value;
            offer(guesses, flag + " " + value,
                  [&] { return multiuser_format(ours.frame(), settings); });
        }
    };
    vary(&multiuser_settings::direction, "--direction", {"time", "frequency"});
    vary(&multiuser_settings::labelling, "--labelling", {"gray", "natural"});
    vary(&multiuser_settings::constellation, "--constellation",
         {"eep", "uep", "rotated"});
}

void offer_options(std::vector<format_guess>& guesses, const tdd_format& ours)
{
    const waveform& frame = ours.frame();
    offer_user_counts(guesses, "", frame, ours.modulation(), ours.trainings());
    const std::string modulation = ours.modulation() == "qpsk" ? "16qam" : "qpsk";
    offer(guesses, "--modulation " + modulation, [&] {
        return tdd_format(frame, ours.num_users(), modulation, ours.trainings());
    });
    for (int trainings = 2; trainings <= 8; ++trainings)
        offer(guesses, "--trainings " + std::to_string(trainings), [&] {
            return tdd_format(frame, ours.num_users(), ours.modulation(), trainings);
        });
}

} // namespace

const waveform& waveform_of(const link_format& format)
{
    if (const auto* cell = std::get_if<multiuser_format>(&format))
        return cell->frame();
    if (const auto* cell = std::get_if<tdd_format>(&format))
        return cell->frame();
    if (const auto* cell = std::get_if<grassmann_format>(&format))
        return cell->first;
    return std::get<waveform>(format);
}

std::vector<format_guess> other_waveforms(const link_format& ours, bool same_preamble)
{
    std::vector<format_guess> guesses;
    const auto add = [&](waveform_settings settings, int id, const std::string& advice) {
        settings.link_id = id;
        offer(guesses, advice, [&] { return on_waveform(ours, waveform(settings)); });
    };
    const waveform_settings& settings = waveform_of(ours).settings();
    for (const auto& name : waveform_settings::preset_names())
        add(waveform_settings::preset(name), settings.link_id, "--waveform " + name);
    for (int id = 0; id < 16 && !same_preamble; ++id)
        add(settings, id, "--link-id " + std::to_string(id));
    return guesses;
}

std::vector<format_guess> other_options(const link_format& ours)
{
    std::vector<format_guess> guesses;
    if (const auto* cell = std::get_if<multiuser_format>(&ours))
        offer_options(guesses, *cell);
    if (const auto* cell = std::get_if<tdd_format>(&ours))
        offer_options(guesses, *cell);
    if (std::holds_alternative<grassmann_format>(ours))
        offer_default_shares(guesses, "", waveform_of(ours));
    return guesses;
}

std::vector<format_guess> other_schemes(const link_format& ours)
{
    const waveform& frame = waveform_of(ours);
    std::vector<format_guess> guesses{{frame, "--scheme eigen with one -o"}};
    offer_user_counts(guesses, "--scheme multiuser with ", frame, {});
    offer_user_counts(guesses, "--scheme tdd with ", frame, "qpsk", 4);
    offer_default_shares(guesses, "--scheme grassmann with ", frame);
    std::erase_if(
        guesses, [&](const auto& guess) { return guess.format.index() == ours.index(); });
    return guesses;
}

} // namespace gr::noncoherent
