// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/scheme.h"
#include "schemes/tdd/decoder.h"
#include "support/require.h"

#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

void offer_user_counts(guess_list& guesses,
                       const std::string& lead,
                       const waveform& frame,
                       const std::string& modulation,
                       int trainings)
{
    for (int users = 1; users <= max_tdd_users; ++users)
        guesses.offer(
            lead + outputs_for(users) +
                (users > 1 ? ", or --only-user K/" + std::to_string(users) : ""),
            [&] { return tdd_format(frame, users, modulation, trainings); });
}

} // namespace

template <>
format_traits scheme<tdd_format>::traits(const tdd_format& format)
{
    return {
        format.num_users(), 1,
        format.bits_per_symbol() * format.frame().settings().code_rate,
        "number of users, --modulation, --trainings, code, code rate and frame length"};
}

template <>
std::unique_ptr<frame_encoder> scheme<tdd_format>::encoder(const tdd_format& format,
                                                           const std::vector<int>& users)
{
    std::vector<uplink_encoder::user_encoder> encoders;
    encoders.reserve(users.size());
    for (const int user : users)
        encoders.emplace_back(
            std::bind_front(&tdd_encoder::encode, tdd_encoder(format, user)));
    return std::make_unique<uplink_encoder>(encoders,
                                            tdd_code(format, 0).content_bytes());
}

template <>
std::unique_ptr<frame_decoder> scheme<tdd_format>::decoder(
    const tdd_format& format, size_t antennas, const receiver_settings& settings)
{
    return std::make_unique<tdd_decoder>(format, antennas, settings);
}

template <>
void scheme<tdd_format>::describe(const tdd_format& format, frame_header& header)
{
    header.order = 1 << format.bits_per_symbol();
    header.details = (format.num_users() - 1) << 5 | (format.trainings() - 1);
}

template <>
tdd_format
scheme<tdd_format>::described(const tdd_format&, waveform_settings frame, int details)
{
    const int order = std::exchange(frame.order, 4);
    require(order == 4 || order == 16, "the tdd scheme's order must be 4 or 16");
    return tdd_format(waveform(std::move(frame)), (details >> 5) + 1,
                      order == 4 ? "qpsk" : "16qam", (details & 31) + 1);
}

template <>
tdd_format scheme<tdd_format>::on_waveform(const tdd_format& format,
                                           const waveform& frame)
{
    return tdd_format(frame, format.num_users(), format.modulation(), format.trainings());
}

template <>
void scheme<tdd_format>::offer_variations(const tdd_format& format, guess_list& guesses)
{
    const waveform& frame = format.frame();
    offer_user_counts(guesses, "", frame, format.modulation(), format.trainings());
    const std::string modulation = format.modulation() == "qpsk" ? "16qam" : "qpsk";
    guesses.offer("--modulation " + modulation, [&] {
        return tdd_format(frame, format.num_users(), modulation, format.trainings());
    });
    for (int trainings = 2; trainings <= 8; ++trainings)
        guesses.offer("--trainings " + std::to_string(trainings), [&] {
            return tdd_format(frame, format.num_users(), format.modulation(), trainings);
        });
}

template <>
void scheme<tdd_format>::offer_defaults(const waveform& frame, guess_list& guesses)
{
    offer_user_counts(guesses, "--scheme tdd with ", frame, "qpsk", 4);
}

} // namespace gr::noncoherent
