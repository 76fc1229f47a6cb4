// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/serial_decoder.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent {

using kernels::lanes;
using kernels::max_odds;

namespace {

size_t divide_up(size_t a, size_t b) { return (a + b - 1) / b; }

float limited(float odds) { return std::clamp(odds, 1 / max_odds, max_odds); }

} // namespace

serial_decoder::serial_decoder(const serial_code& code,
                               std::span<const int32_t> slots,
                               size_t num_slots)
    : d_outer(code.design().outer),
      d_doping(code.design().doping),
      // Known zeros after the last step tell the kernel that the trellis ends in state 0.
      d_window(divide_up(code.steps() + d_outer.memory, lanes))
{
    const size_t period = std::max<size_t>(1, d_doping);
    const size_t inner_window = divide_up(code.channel_bits(), lanes * period) * period;
    d_inner_size = inner_window * lanes;
    const size_t outer_size = 2 * d_window * lanes;
    const auto inner_slot = [&](size_t i) {
        return i % inner_window * lanes + i / inner_window;
    };
    const auto outer_slot = [&](size_t bit) {
        return (bit / 2 % d_window * 2 + bit % 2) * lanes + bit / 2 / d_window;
    };

    d_sent.resize(d_inner_size);
    d_input.resize(d_inner_size);
    d_sent_extrinsic.assign(d_inner_size + 1, 1);
    d_input_extrinsic.assign(d_inner_size + 2, 1);
    d_input_extrinsic.back() = max_odds;
    d_outer_odds.resize(outer_size);
    d_outer_extrinsic.assign(outer_size + 1, 1);
    d_data_odds.resize(d_window * lanes);
    d_scratch.resize(kernels::bcjr_scratch(d_outer, d_window));

    d_to_sent.assign(d_inner_size, slots[0]);
    d_to_priors.assign(num_slots, d_inner_size);
    for (size_t i = 0; i < slots.size(); ++i) {
        const size_t slot = inner_slot(code.channel_order()[i]);
        d_to_sent[slot] = slots[i];
        d_to_priors[slots[i]] = slot;
    }
    for (size_t i = slots.size(); i < d_inner_size; ++i)
        d_padding.push_back(inner_slot(i));

    const auto unsent = static_cast<int32_t>(d_inner_size);
    d_to_outer.assign(outer_size, unsent + 1);
    for (size_t bit = 0; bit < 2 * code.steps(); ++bit)
        d_to_outer[outer_slot(bit)] = unsent;
    d_to_input.assign(d_inner_size, outer_size);
    std::map<int32_t, std::vector<int32_t>> repeated;
    for (size_t i = 0; i < slots.size(); ++i) {
        const int32_t inner = inner_slot(i), outer = outer_slot(code.source()[i]);
        d_to_input[inner] = outer;
        if (d_to_outer[outer] == unsent)
            d_to_outer[outer] = inner;
        else
            repeated.try_emplace(outer, 1, d_to_outer[outer])
                .first->second.push_back(inner);
    }
    for (auto& [outer, copies] : repeated)
        d_repeated.push_back({outer, std::move(copies)});
    reset();
}

void serial_decoder::reset()
{
    std::fill(d_input.begin(), d_input.end(), 1);
    d_have_priors = false;
}

void serial_decoder::run_accumulator()
{
    if (d_doping == 0) {
        std::copy(d_sent.begin(), d_sent.end(), d_input_extrinsic.begin());
        std::copy(d_input.begin(), d_input.end(), d_sent_extrinsic.begin());
        return;
    }
    if (!d_have_priors && d_doping >= 32) {
        // With no priors, a check on this many bits says next to nothing.
        std::copy(d_sent.begin(), d_sent.end(), d_input_extrinsic.begin());
        for (size_t step = d_doping - 1; step * lanes < d_inner_size; step += d_doping)
            std::fill_n(&d_input_extrinsic[step * lanes], lanes, 1);
        return;
    }
    kernels::accumulator_bcjr(d_doping, d_input, d_sent,
                              {d_input_extrinsic.data(), d_inner_size},
                              {d_sent_extrinsic.data(), d_inner_size});
}

float serial_decoder::product_of_copies(const repeated_bit& bit) const
{
    double product = 1;
    for (const int32_t copy : bit.copies)
        product *= d_input_extrinsic[copy];
    return static_cast<float>(std::clamp(product, 1e-18, 1e18));
}

float serial_decoder::decode(std::span<const float> odds)
{
    kernels::gather(odds.data(), d_to_sent, d_sent.data());
    for (const int32_t slot : d_padding)
        d_sent[slot] = 1;
    run_accumulator();
    return run_outer_code();
}

float serial_decoder::decode_again()
{
    return_to_accumulator();
    return run_outer_code();
}

float serial_decoder::run_outer_code()
{
    kernels::gather(d_input_extrinsic.data(), d_to_outer, d_outer_odds.data());
    for (const auto& bit : d_repeated)
        d_outer_odds[bit.outer] = limited(product_of_copies(bit));
    return kernels::bcjr(d_outer, d_outer_odds,
                         {d_outer_extrinsic.data(), d_outer_odds.size()}, d_data_odds,
                         d_scratch);
}

void serial_decoder::return_to_accumulator()
{
    if (!std::exchange(d_have_priors, true))
        d_first_data_odds = d_data_odds;
    kernels::gather(d_outer_extrinsic.data(), d_to_input, d_input.data());
    for (const auto& bit : d_repeated) {
        const float belief = d_outer_extrinsic[bit.outer] * product_of_copies(bit);
        for (const int32_t copy : bit.copies)
            d_input[copy] = limited(belief / d_input_extrinsic[copy]);
    }
    run_accumulator();
}

void serial_decoder::feed_back(std::span<float> priors)
{
    return_to_accumulator();
    kernels::gather(d_sent_extrinsic.data(), d_to_priors, priors.data());
}

std::pair<float, float> serial_decoder::exchanged(size_t i) const
{
    const size_t window = d_inner_size / lanes, slot = i % window * lanes + i / window;
    return {d_input[slot], d_input_extrinsic[slot]};
}

size_t serial_decoder::data_slot(size_t step) const
{
    return step % d_window * lanes + step / d_window;
}

error_event serial_decoder::overturn(size_t step, size_t data_bits) const
{
    // Likely events are shorter than `reach`, and a path needs `run_in` steps to settle.
    constexpr size_t reach = 64, run_in = 48;
    const size_t first = step - std::min(step, reach + run_in);
    std::vector<std::array<float, 2>> llrs;
    for (size_t k = first; k < std::min(d_window * lanes, step + reach + run_in); ++k) {
        const float* odds = &d_outer_odds[k % d_window * 2 * lanes + k / d_window];
        llrs.push_back({std::log(odds[0]), std::log(odds[lanes])});
    }
    const std::vector<uint8_t> inputs =
        likeliest_inputs(d_outer, llrs, first == 0, step - first, decision(step) ? 0 : 1);
    error_event event;
    for (size_t k = step - std::min(step, reach); k < std::min(data_bits, step + reach);
         ++k)
        if ((inputs[k - first] == 1) != decision(k))
            event.push_back(k);
    return event;
}

std::vector<error_event>
serial_decoder::likely_errors(size_t data_bits, size_t count, bool at_first) const
{
    const auto& beliefs = at_first && d_have_priors ? d_first_data_odds : d_data_odds;
    std::vector<std::pair<float, size_t>> doubtful; // the odds on each decision
    for (size_t step = 0; step < data_bits; ++step)
        if (const float odds = beliefs[data_slot(step)]; odds > 0)
            doubtful.emplace_back(std::max(odds, 1 / odds), step);
    // The bits of one event are about equally doubtful, and it seldom has over 8.
    const size_t searched = std::min(doubtful.size(), 8 * count);
    std::partial_sort(doubtful.begin(), doubtful.begin() + std::ptrdiff_t(searched),
                      doubtful.end());

    std::vector<error_event> events;
    for (size_t i = 0; i < searched && events.size() < count; ++i) {
        const size_t step = doubtful[i].second;
        if (std::ranges::none_of(events, [&](const error_event& event) {
                return std::ranges::binary_search(event, step);
            }))
            events.push_back(overturn(step, data_bits));
    }
    return events;
}

void serial_decoder::decisions(std::span<uint8_t> data) const
{
    std::vector<uint8_t> ones(d_data_odds.size());
    std::transform(d_data_odds.begin(), d_data_odds.end(), ones.begin(),
                   [](float odds) { return odds < 1; });
    size_t step = 0, window = 0;
    for (auto& byte : data) {
        unsigned bits = 0;
        if (step + 8 < d_window) { // all but the few bytes that span two windows
            for (int bit = 0; bit < 8; ++bit)
                bits = 2 * bits + ones[(step + bit) * lanes + window];
            step += 8;
        } else {
            for (int bit = 0; bit < 8; ++bit) {
                bits = 2 * bits + ones[step * lanes + window];
                window += (step + 1) / d_window;
                step = (step + 1) % d_window;
            }
        }
        byte = bits;
    }
}

} // namespace gr::noncoherent
