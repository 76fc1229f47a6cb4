// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/scheme.h"
#include "schemes/multiuser/frame.h"
#include "schemes/multiuser/turbo.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <initializer_list>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// In the order of their numbers in a header.
constexpr std::array constellations{"auto", "eep", "uep", "rotated"};

/// The joint receiver on a frame. Users are told apart by decoding them all, so those
/// that were not asked for are left out only at the end.
class multiuser_frame_decoder final : public frame_decoder
{
public:
    multiuser_frame_decoder(const multiuser_format& format,
                            const receiver_settings& settings)
        : d_frame(format),
          d_turbo(d_frame.code(), settings.max_iterations),
          d_wanted(settings.only_users)
    {
    }

    frame_result decode(input_planes frame, bool hurry) override
    {
        const auto users = d_turbo.decode(frame.size(), d_frame.reader(frame), hurry);
        frame_result result(of_wanted(users));
        // The users iterate side by side, so the frame takes as many as the slowest.
        result.iterations =
            std::ranges::max_element(users, {}, &user_result::iterations)->iterations;
        return result;
    }

    void describe(const frame_result& result, dictionary& telemetry) const override
    {
        const channel_estimate& channel = d_turbo.estimate();
        add_user_aliases(result, telemetry);
        telemetry.add("power_db", to_db(of_wanted(channel.powers)))
            .add("noise_db", to_db(channel.noise))
            .add("rotation", of_wanted(channel.rotations))
            .add("steady", channel.steady)
            .add("cross_term", channel.cross_term);
    }

    void draw(input_planes frame, dictionary& picture) const override
    {
        const auto steps = d_frame.code().layout().data();
        const auto positions = d_frame.positions();
        picture
            .add("before",
                 scatter_plot(steps.size(),
                              [&](size_t i) {
                                  return frame[0][positions[steps[i]]] *
                                         std::conj(frame[0][positions[steps[i] - 1]]);
                              }))
            .add("after", scatter_plot(steps.size(), [&](size_t i) {
                     return level_step(d_turbo.beams().evidence(d_wanted[0]), steps, i);
                 }));
    }

private:
    /// A step over the mean magnitude of its neighbours. Echoes make that differ across
    /// the band, which would stretch the clusters into arms.
    static cfloat
    level_step(const cfloat* evidence, std::span<const int32_t> steps, size_t i)
    {
        const size_t count = std::min<size_t>(8, steps.size());
        float sum = 0;
        for (const int32_t step :
             steps.subspan(std::min(i / count * count, steps.size() - count), count))
            sum += std::abs(evidence[step]);
        return evidence[steps[i]] / sum;
    }

    template <typename T>
    std::vector<T> of_wanted(const std::vector<T>& all) const
    {
        std::vector<T> wanted;
        wanted.reserve(d_wanted.size());
        for (const int user : d_wanted)
            wanted.push_back(all[user]);
        return wanted;
    }

    multiuser_frame d_frame;
    multiuser_turbo d_turbo;
    std::vector<int> d_wanted;
};

void offer_user_counts(guess_list& guesses,
                       const std::string& lead,
                       const waveform& frame,
                       multiuser_settings settings)
{
    for (settings.users = 1; settings.users <= 4; ++settings.users)
        guesses.offer(lead + outputs_for(settings.users),
                      [&] { return multiuser_format(frame, settings); });
}

} // namespace

template <>
format_traits scheme<multiuser_format>::traits(const multiuser_format& format)
{
    const waveform_settings& s = format.frame().settings();
    return {format.num_users(), 1, std::log2(s.order) * s.code_rate,
            "number of users, multiuser options, code rate, order and frame length"};
}

template <>
std::unique_ptr<frame_encoder>
scheme<multiuser_format>::encoder(const multiuser_format& format,
                                  const std::vector<int>& users)
{
    const auto frame = std::make_shared<const multiuser_frame>(format);
    std::vector<uplink_encoder::user_encoder> encoders;
    encoders.reserve(users.size());
    for (const int user : users)
        encoders.emplace_back(std::bind_front(&multiuser_frame::encode, frame, user));
    return std::make_unique<uplink_encoder>(encoders, frame->code().content_bytes());
}

template <>
std::unique_ptr<frame_decoder> scheme<multiuser_format>::decoder(
    const multiuser_format& format, size_t, const receiver_settings& settings)
{
    return std::make_unique<multiuser_frame_decoder>(format, settings);
}

template <>
void scheme<multiuser_format>::describe(const multiuser_format& format,
                                        frame_header& header)
{
    const multiuser_settings& s = format.settings();
    const int design =
        std::ranges::find(constellations, s.constellation) - constellations.begin();
    header.details = (s.users - 1) << 9 | design << 7 |
                     (s.labelling == "natural" ? 1 << 6 : 0) |
                     (s.direction == "frequency" ? 1 << 5 : 0) | (s.pilot_spacing - 1);
}

template <>
multiuser_format scheme<multiuser_format>::described(const multiuser_format&,
                                                     waveform_settings frame,
                                                     int details)
{
    return multiuser_format(waveform(std::move(frame)),
                            {(details >> 9) + 1, constellations[details >> 7 & 3],
                             details >> 6 & 1 ? "natural" : "gray",
                             details >> 5 & 1 ? "frequency" : "time",
                             (details & 31) + 1});
}

template <>
multiuser_format scheme<multiuser_format>::on_waveform(const multiuser_format& format,
                                                       const waveform& frame)
{
    return multiuser_format(frame, format.settings());
}

template <>
void scheme<multiuser_format>::offer_variations(const multiuser_format& format,
                                                guess_list& guesses)
{
    offer_user_counts(guesses, "", format.frame(), format.settings());
    const auto vary = [&](std::string multiuser_settings::*member,
                          const std::string& flag,
                          std::initializer_list<const char*> values) {
        multiuser_settings settings = format.settings();
        for (const char* value : values) {
            settings.*member = value;
            guesses.offer(flag + " " + value,
                          [&] { return multiuser_format(format.frame(), settings); });
        }
    };
    vary(&multiuser_settings::direction, "--direction", {"time", "frequency"});
    vary(&multiuser_settings::labelling, "--labelling", {"gray", "natural"});
    vary(&multiuser_settings::constellation, "--constellation",
         {"eep", "uep", "rotated"});
}

template <>
void scheme<multiuser_format>::offer_defaults(const waveform& frame, guess_list& guesses)
{
    offer_user_counts(guesses, "--scheme multiuser with ", frame, {});
}

} // namespace gr::noncoherent
