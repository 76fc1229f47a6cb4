// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/quick_decoder.h"
#include "kernels/max_log.h"

#include <algorithm>
#include <array>
#include <span>
#include <vector>

namespace gr::noncoherent {

using kernels::byte_lanes;
using kernels::surest_llr;

namespace {

/// Of the bits whose odds are under 4 to 1, about this share is wrong.
constexpr float wrong_share_of_doubtful = 1.0f / 3;

/// An accumulator that sends its state more often than this is too much of the code to be
/// left out.
constexpr size_t least_doping = 32;

/// Known zeros after the last step tell the kernel that the trellis ends in state 0.
size_t window_for(const serial_code& code)
{
    return ((code.steps() + code.design().outer.memory - 1) / (8 * byte_lanes) + 1) * 8;
}

} // namespace

bool quick_decoder::serves(const serial_code& code)
{
    const auto& [outer, rate, doping] = code.design();
    return kernels::has_max_log(outer) && (doping == 0 || doping >= least_doping) &&
           window_for(code) >= kernels::max_log_run_in;
}

quick_decoder::quick_decoder(const serial_code& code,
                             std::span<const int32_t> slots,
                             size_t num_slots)
    : d_outer(code.design().outer),
      d_window(window_for(code)),
      d_heard(num_slots),
      d_returned(num_slots),
      d_llrs(2 * d_window * byte_lanes + 1),
      d_posterior(d_llrs.size())
{
    const auto place_of = [&](size_t bit) {
        return (bit / 2 % d_window * 2 + bit % 2) * byte_lanes + bit / 2 / d_window;
    };
    const auto spare = static_cast<int32_t>(d_llrs.size() - 1);
    for (size_t bit = 2 * code.steps(); bit + 1 < d_llrs.size(); ++bit)
        d_llrs[place_of(bit)] = surest_llr;

    const size_t doping = code.design().doping;
    d_places.assign(num_slots, spare);
    std::vector<int> copies(d_llrs.size());
    for (size_t i = 0; i < slots.size(); ++i)
        if (const size_t sent = code.channel_order()[i];
            doping == 0 || (sent + 1) % doping != 0)
            ++copies[d_places[slots[i]] = place_of(code.source()[sent])];
    for (size_t slot = 0; slot < num_slots; ++slot)
        if (d_places[slot] == spare)
            d_unused.push_back(slot);
        else if (copies[d_places[slot]] > 1)
            d_repeated.push_back(slot);
}

float quick_decoder::decode(std::span<const float> odds)
{
    // A store of a byte could change any member, as far as the compiler knows.
    const std::span<const int32_t> places = d_places;
    int8_t *const heard = d_heard.data(), *const llrs = d_llrs.data();

    kernels::odds_to_llrs(odds.first(places.size()), heard);
    for (const int32_t slot : d_unused)
        heard[slot] = 0;
#pragma GCC unroll 8
    for (size_t slot = 0; slot < places.size(); ++slot)
        llrs[places[slot]] = heard[slot];
    for (const int32_t slot : d_repeated)
        llrs[places[slot]] = 0;
    for (const int32_t slot : d_repeated)
        llrs[places[slot]] = static_cast<int8_t>(
            std::clamp<int>(llrs[places[slot]] + heard[slot], -surest_llr, surest_llr));

    thread_local volk::vector<uint8_t> scratch; // shared, to stay in cache
    scratch.resize(std::max(scratch.size(), kernels::max_log_scratch(d_outer)));
    return wrong_share_of_doubtful * kernels::max_log_bcjr(d_outer,
                                                           {llrs, d_llrs.size() - 1},
                                                           d_posterior.data(), scratch);
}

void quick_decoder::feed_back(std::span<float> priors)
{
    const std::span<const int32_t> places = d_places;
    int8_t *const returned = d_returned.data(), *const posterior = d_posterior.data();
#pragma GCC unroll 8
    for (size_t slot = 0; slot < places.size(); ++slot)
        returned[slot] = posterior[places[slot]];
    kernels::extrinsic_odds(returned, d_heard.data(), priors.first(places.size()));
}

void quick_decoder::decisions(std::span<uint8_t> data) const
{
    const size_t window_bytes = d_window / 8;
    for (size_t byte = 0; byte < window_bytes; ++byte) {
        std::array<uint8_t, byte_lanes> of_window{};
        for (size_t step = 8 * byte; step < 8 * byte + 8; ++step)
            for (size_t w = 0; w < byte_lanes; ++w)
                of_window[w] = 2 * of_window[w] +
                               (d_posterior[2 * step * byte_lanes + w] < 0 ? 1 : 0);
        for (size_t w = 0, at = byte; at < data.size(); ++w, at += window_bytes)
            data[at] = of_window[w];
    }
}

} // namespace gr::noncoherent
