// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/scheme.h"
#include "support/require.h"

#include <boost/mp11/algorithm.hpp>

#include <algorithm>
#include <numeric>
#include <type_traits>
#include <utility>
#include <variant>

namespace gr::noncoherent {
namespace {

/// Calls `action(scheme, format)` with the format as its own type.
template <typename Action>
decltype(auto) with_scheme(const link_format& format, const Action& action)
{
    return std::visit(
        [&]<typename Format>(const Format& own) { return action(scheme<Format>(), own); },
        format);
}

/// A scheme reads only its own settings, and a frame's header may choose the decoder long
/// after the receiver was made. So a value that no scheme takes is refused here, once the
/// scheme has had its more exact say.
void check_settings_of_every_scheme(const receiver_settings& settings,
                                    size_t antennas,
                                    const waveform& frame)
{
    require_range("num_modes", settings.num_modes, 0, antennas);
    require_range("subbands", settings.subbands, 0, frame.settings().carriers);
    require_choice("beams", settings.beams, {"none", "adaptive", "paper"});
    require_choice("demodulator", settings.demodulator, {"joint", "parallel"});
    require_choice("combiner", settings.combiner, {"mrc", "zf", "mmse"});
    require_choice("estimator", settings.estimator, {"ls", "mvue", "learned"});
}

} // namespace

const waveform& waveform_of(const link_format& format)
{
    return std::visit(
        []<typename Format>(const Format& own) -> const waveform& {
            if constexpr (std::is_same_v<Format, waveform>)
                return own;
            else
                return own.frame();
        },
        format);
}

int num_users_of(const link_format& format) { return traits_of(format).users; }

std::string outputs_for(int users)
{
    return users == 1 ? "one -o" : "-o for each of " + std::to_string(users) + " users";
}

std::vector<int> chosen_users(const link_format& format, std::vector<int> only_users)
{
    const int users = num_users_of(format);
    for (const int user : only_users) {
        require_range("user", user, 0, users - 1);
        require(std::ranges::count(only_users, user) == 1,
                "user " + std::to_string(user) + " is named twice");
    }
    if (only_users.empty()) {
        only_users.resize(users);
        std::iota(only_users.begin(), only_users.end(), 0);
    }
    return only_users;
}

std::vector<int>
one_or_listed(const link_format& format, int user, const std::vector<int>& only_users)
{
    require_range("user", user, -1, num_users_of(format) - 1);
    require(user < 0 || only_users.empty(), "give user or only_users, not both");
    return user < 0 ? only_users : std::vector{user};
}

format_traits traits_of(const link_format& format)
{
    return with_scheme(format, [](auto its, const auto& own) { return its.traits(own); });
}

std::unique_ptr<frame_encoder> make_encoder(const link_format& format,
                                            const std::vector<int>& only_users)
{
    const std::vector<int> users = chosen_users(format, only_users);
    return with_scheme(
        format, [&](auto its, const auto& own) { return its.encoder(own, users); });
}

std::unique_ptr<frame_decoder>
make_decoder(const link_format& format, size_t antennas, receiver_settings settings)
{
    require_range("num_antennas", antennas, 1, max_antennas);
    settings.only_users = chosen_users(format, settings.only_users);
    auto decoder = with_scheme(format, [&](auto its, const auto& own) {
        return its.decoder(own, antennas, settings);
    });
    check_settings_of_every_scheme(settings, antennas, waveform_of(format));
    return decoder;
}

link_format on_waveform(const link_format& format, const waveform& frame)
{
    return with_scheme(format, [&](auto its, const auto& own) -> link_format {
        return its.on_waveform(own, frame);
    });
}

std::optional<link_format> as_format_1(const link_format& format)
{
    waveform_settings s = waveform_of(format).settings();
    if (std::exchange(s.on_air_format, 1) == 1)
        return format;
    try {
        return on_waveform(format, waveform(s));
    } catch (const std::invalid_argument&) {
        return std::nullopt;
    }
}

frame_header header_of(const link_format& format)
{
    const waveform_settings& s = waveform_of(format).settings();
    frame_header header{static_cast<int>(format.index()), s.data_symbols / s.tile_symbols,
                        s.order, header_rate_index(s.code_rate)};
    with_scheme(format, [&](auto its, const auto& own) { its.describe(own, header); });
    return header;
}

link_format format_of(const frame_header& header, const link_format& ours)
{
    waveform_settings s = waveform_of(ours).settings();
    require(std::cmp_equal(header.scheme, ours.index()),
            "the frame is of another scheme");
    s.data_symbols =
        in_range("data_symbols", header.rows * s.tile_symbols, 1, s.data_symbols);
    s.order = header.order;
    s.code = "default";
    s.code_rate = header.code_rate();
    s.on_air_format = 2;
    return with_scheme(ours, [&](auto its, const auto& own) -> link_format {
        return its.described(own, s, header.details);
    });
}

std::optional<link_format> format_if_any(const frame_header& header,
                                         const link_format& ours)
{
    try {
        return format_of(header, ours);
    } catch (const std::invalid_argument&) {
        return std::nullopt;
    }
}

guess_list variations_of(const link_format& format)
{
    guess_list guesses;
    with_scheme(format,
                [&](auto its, const auto& own) { its.offer_variations(own, guesses); });
    return guesses;
}

guess_list other_schemes(const link_format& format)
{
    namespace mp = boost::mp11;
    guess_list guesses;
    mp::mp_for_each<mp::mp_transform<scheme, link_format>>(
        [&]<typename Format>(scheme<Format> its) {
            if (!std::holds_alternative<Format>(format))
                its.offer_defaults(waveform_of(format), guesses);
        });
    return guesses;
}

} // namespace gr::noncoherent
