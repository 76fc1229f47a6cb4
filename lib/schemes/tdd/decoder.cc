// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/tdd/decoder.h"
#include "spatial/filter.h"

#include <algorithm>
#include <array>
#include <future>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

struct tdd_memory {
    std::array<size_t, 3> shape{}; ///< users, antennas and taps
    std::future<std::vector<user_history>> latest;
};

} // namespace

tdd_decoder::tdd_decoder(const tdd_format& format,
                         size_t antennas,
                         const receiver_settings& settings)
    : d_plan(plan_of(format)),
      d_antennas(antennas),
      d_symbols_per_fft(1.0 * d_plan.fft_size / format.frame().symbol_samples()),
      d_qam(format.bits_per_symbol()),
      d_bits_per_symbol(d_plan.carriers * format.bits_per_symbol()),
      d_channel(d_plan, antennas, estimation_method_named(settings.estimator)),
      d_separator(antennas,
                  d_plan.carriers,
                  separation_named(settings.combiner, antennas, format.num_users())),
      d_white(antennas, d_plan.carriers)
{
    std::vector<int32_t> slots(d_plan.data.size() * d_bits_per_symbol);
    std::iota(slots.begin(), slots.end(), 0);
    const size_t padded = (slots.size() / kernels::lanes + 1) * kernels::lanes;
    for (const int user : settings.only_users)
        d_users.push_back(
            {static_cast<size_t>(user),
             {user, tdd_code(format, user), slots, padded, settings.max_iterations},
             volk::vector<float>(padded)});
}

/// Separates the users in one symbol. The separator keeps the channel of the symbol
/// `known` for as long as each user's only turns.
void tdd_decoder::separate(input_planes frame,
                           size_t symbol,
                           std::optional<size_t>& known)
{
    const std::vector<size_t>& heard = d_channel.heard();
    std::vector<cfloat> turns;
    for (const size_t user : heard)
        if (const auto turn = known ? d_channel.turn(user, *known, symbol) : std::nullopt)
            turns.push_back(*turn);
    if (turns.size() < heard.size()) {
        known = symbol;
        turns.assign(heard.size(), 1);
        for (size_t k = 0; k < heard.size(); ++k)
            d_channel.respond(heard[k], symbol, d_responses[k]);
        d_separator.set_channel(d_responses.in(), 1);
    }
    d_channel.whiten_symbol(advanced(frame, symbol * d_plan.carriers), d_white.out());
    d_separator.combine(d_white.in(), d_symbols.out(), turns);
}

void tdd_decoder::demap(input_planes frame)
{
    const std::vector<size_t>& heard = d_channel.heard();
    const size_t carriers = d_plan.carriers, count = d_plan.data.size();
    d_responses.resize(heard.size(), d_antennas * carriers);
    d_symbols.resize(heard.size(), carriers);
    std::optional<size_t> known;
    for (size_t i = 0; i < count && !heard.empty(); ++i) {
        separate(frame, d_plan.data[i], known);
        for (size_t k = 0; k < heard.size(); ++k) {
            const auto user = std::ranges::find(d_users, heard[k], &wanted_user::number);
            if (user == d_users.end())
                continue;
            const std::span<const cfloat> symbols(d_symbols[k], carriers);
            const auto sinr = d_separator.sinr(k);
            // The SINR leaves out the estimate's own error, which grows away from the
            // trainings in fast fading. The symbols show when that matters.
            const float trust = 1 / std::max(1.0f, d_qam.misfit(symbols, sinr.data()));
            d_qam.demap(symbols, sinr.data(), trust, &user->odds[i * d_bits_per_symbol]);
            user->sinr +=
                trust * std::reduce(sinr.begin(), sinr.end()) / (count * carriers);
        }
    }
}

/// This only takes a place in the queue, so that the threads still share the work.
void tdd_decoder::learn(std::any& memory)
{
    if (!memory.has_value())
        memory = std::make_shared<tdd_memory>();
    auto& [shape, latest] = *std::any_cast<std::shared_ptr<tdd_memory>>(memory);
    const std::array now{d_plan.users, d_antennas, static_cast<size_t>(d_plan.taps)};
    d_relay = {};
    if (std::exchange(shape, now) == now && d_channel.learns())
        d_relay.earlier = std::move(latest);
    latest = d_relay.later.get_future();
}

frame_result tdd_decoder::decode(input_planes frame, bool hurry)
{
    [[maybe_unused]] const kernels::flush_denormals scope;
    d_channel.estimate(frame, std::exchange(d_relay, {}));
    for (wanted_user& user : d_users)
        user.sinr = d_channel.heard().empty() ? d_channel.snr(user.number) : 0;
    demap(frame);

    std::vector<user_result> results;
    for (auto& [number, decoder, odds, sinr] : d_users) {
        decoder.start(hurry);
        if (d_channel.hears(number))
            decoder.decode(odds);
        results.push_back(decoder.result(sinr));
    }
    return frame_result(std::move(results));
}

void tdd_decoder::describe(const frame_result& result, dictionary& telemetry) const
{
    std::vector<double> offsets, dopplers; // in subcarriers
    for (const user_result& own : result.users) {
        const channel_motion& motion = d_channel.motion(own.user);
        offsets.push_back(own.heard ? motion.rotation * d_symbols_per_fft : 0);
        dopplers.push_back(own.heard ? motion.doppler * d_symbols_per_fft : 0);
    }
    add_user_aliases(result, telemetry);
    telemetry.add("user_offset", offsets).add("doppler", dopplers);
}

/// The last data symbol: on the first antenna, and of every user that was heard.
void tdd_decoder::draw(input_planes frame, dictionary& picture) const
{
    const size_t carriers = d_plan.carriers;
    const cfloat* mixed = frame[0] + d_plan.data.back() * carriers;
    picture.add("before", scatter_plot(carriers, [&](size_t i) { return mixed[i]; }));
    if (d_symbols.planes() > 0)
        picture.add("after", scatter_plot(d_symbols.planes() * carriers, [&](size_t i) {
                        return d_symbols[i / carriers][i % carriers];
                    }));
}

} // namespace gr::noncoherent
