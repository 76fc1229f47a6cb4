// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/header.h"
#include "ofdm/preamble.h"
#include "support/bytes.h"
#include "support/generator.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <string>

namespace gr::noncoherent {
namespace {

constexpr int check_bits = 13;

uint64_t check_of(uint64_t fields)
{
    byte_string bytes;
    append_number(bytes, fields, 5);
    return checksum(bytes) % (1 << check_bits);
}

} // namespace

int header_rate_index(double code_rate)
{
    const auto at = std::ranges::find_if(
        header_rates, [&](int units) { return std::abs(840 * code_rate - units) < 0.5; });
    require(at != header_rates.end(),
            "in on-air format 2, code_rate must be 1/6, 1/5, 1/4, 2/7, 1/3, 3/8, 2/5, "
            "1/2, 4/7, 3/5, 2/3, 7/10, 3/4, 4/5, 5/6 or 7/8, not " +
                std::to_string(code_rate));
    return at - header_rates.begin();
}

uint64_t frame_header::pack() const
{
    uint64_t fields = scheme;
    fields = fields << 6 | (rows - 1);
    fields = fields << 2 | (std::countr_zero(static_cast<unsigned>(order)) - 1);
    fields = fields << 4 | rate;
    fields = fields << 12 | details;
    fields = fields << 8 | sequence;
    return fields << check_bits | check_of(fields);
}

std::optional<frame_header> frame_header::unpack(uint64_t word)
{
    const auto field = [&](int lowest, int width) {
        return static_cast<int>((word >> (check_bits + lowest)) % (1 << width));
    };
    const frame_header header{field(32, 3), field(26, 6) + 1, 2 << field(24, 2),
                              field(20, 4), field(8, 12),     field(0, 8)};
    return header.pack() == word ? std::optional(header) : std::nullopt;
}

std::array<uint8_t, header_code::coded_bits> header_code::encode(uint64_t word)
{
    std::array<uint8_t, coded_bits> coded{};
    unsigned shift_register = word; // it starts as it will end
    for (int step = 0; step < frame_header::bits; ++step) {
        shift_register =
            2 * shift_register + (word >> (frame_header::bits - 1 - step) & 1);
        for (size_t which = 0; which < taps.size(); ++which)
            coded[step * taps.size() + which] = output(shift_register, which);
    }
    return coded;
}

/// Viterbi's algorithm, twice around the circle. Only the middle half of the path is
/// kept, where the unknown start and end no longer matter.
uint64_t header_code::decode(const std::array<float, coded_bits>& soft)
{
    constexpr int length = frame_header::bits, steps = 2 * length,
                  half = 1 << (memory - 1);
    // Every output takes the newest and the oldest bit, so the four branches of a
    // butterfly have one metric, up to its sign.
    static constexpr auto signs = [] {
        std::array<std::array<float, half>, taps.size()> table{};
        for (size_t which = 0; which < taps.size(); ++which)
            for (int state = 0; state < half; ++state)
                table[which][state] = output(2 * state, which) ? -1 : 1;
        return table;
    }();

    std::array<std::array<float, 2 * half>, steps + 1> metrics;
    metrics[0].fill(0);
    const auto branch = [&](int step, int state) {
        const float* own = &soft[(step + length / 2) % length * taps.size()];
        return signs[0][state] * own[0] + signs[1][state] * own[1] +
               signs[2][state] * own[2];
    };
    for (int step = 0; step < steps; ++step)
        for (int state = 0; state < half; ++state) {
            const float gain = branch(step, state), low = metrics[step][state],
                        high = metrics[step][state + half];
            metrics[step + 1][2 * state] = std::max(low + gain, high - gain);
            metrics[step + 1][2 * state + 1] = std::max(low - gain, high + gain);
        }

    uint64_t word = 0;
    int state = std::ranges::max_element(metrics[steps]) - metrics[steps].begin();
    for (int step = steps - 1; step >= length / 2; --step) {
        const int bit = state % 2, low = state / 2;
        if (step < length / 2 + length)
            word |= static_cast<uint64_t>(bit) << (length / 2 + length - 1 - step);
        const float gain = bit ? -branch(step, low) : branch(step, low);
        state = metrics[step][low] + gain >= metrics[step][low + half] - gain
                    ? low
                    : low + half;
    }
    return word;
}

header_chips::header_chips(const waveform_settings& s)
    : d_scrambler(header_symbols * s.carriers)
{
    generator random = format_generator(sequence::header_scrambler, s.link_id);
    for (float& sign : d_scrambler)
        sign = random.below(2) ? -1 : 1;
}

std::vector<float> header_chips::signs(const frame_header& header) const
{
    const auto coded = header_code::encode(header.pack());
    std::vector<float> result = d_scrambler;
    for (size_t chip = 0; chip < size(); ++chip)
        result[chip] *= coded[bit_of(chip)] ? -1 : 1;
    return result;
}

} // namespace gr::noncoherent
