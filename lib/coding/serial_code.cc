// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/serial_code.h"
#include "coding/interleaver.h"
#include "support/require.h"

#include <algorithm>
#include <numeric>

namespace gr::noncoherent {

namespace {

std::vector<uint8_t> permuted(std::span<const uint8_t> bits,
                              std::span<const int32_t> order)
{
    std::vector<uint8_t> result(order.size());
    std::ranges::transform(order, result.begin(), [bits](int32_t i) { return bits[i]; });
    return result;
}

} // namespace

serial_code::serial_code(const code_design& design, size_t channel_bits, int link_id)
    : d_design(design),
      d_channel_order(interleaver_order(
          channel_bits, format_generator(sequence::inner_interleaver, link_id)))
{
    auto sent = rate_match(design, channel_bits);
    d_steps = sent.empty() ? 0 : sent.back() / 2 + 1;
    require(d_steps >= 8 + design.outer.memory, "the frame is too short to carry a byte");
    d_data_bytes = (d_steps - design.outer.memory) / 8;

    // The few channel bits that no whole step fits into repeat the first ones.
    for (size_t i = 0; sent.size() < channel_bits; ++i)
        sent.push_back(sent[i]);
    d_source = interleaver_order(channel_bits,
                                 format_generator(sequence::outer_interleaver, link_id));
    for (auto& index : d_source)
        index = sent[index];
}

std::vector<uint8_t> serial_code::encode(std::span<const uint8_t> data) const
{
    const auto& outer = d_design.outer;
    std::vector<uint8_t> inputs(2 * outer.states()), labels(inputs.size());
    for (unsigned branch = 0; branch < inputs.size(); ++branch) {
        inputs[branch] = outer.input(branch);
        labels[branch] = outer.label(branch);
    }

    std::vector<uint8_t> coded(2 * d_steps);
    unsigned state = 0;
    for (size_t k = 0; k < d_steps; ++k) {
        // After the data, zeros are shifted in, which ends the trellis in state 0.
        unsigned branch = 2 * state;
        if (k < 8 * d_data_bytes)
            branch += inputs[branch] ^ ((data[k / 8] >> (7 - k % 8)) & 1);
        coded[2 * k] = labels[branch] >> 1;
        coded[2 * k + 1] = labels[branch] & 1;
        state = branch & (outer.states() - 1);
    }

    std::vector<uint8_t> bits = permuted(coded, d_source);
    const size_t doping = d_design.doping;
    uint8_t sum = 0;
    for (size_t end = doping; doping > 0 && end <= bits.size(); end += doping) {
        sum = std::accumulate(&bits[end - doping], bits.data() + end, sum,
                              std::bit_xor<>());
        bits[end - 1] = sum;
    }
    return permuted(bits, d_channel_order);
}

} // namespace gr::noncoherent
