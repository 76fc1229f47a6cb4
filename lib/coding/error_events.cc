// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/error_events.h"

#include <algorithm>

namespace gr::noncoherent {

/// Viterbi's algorithm.
std::vector<uint8_t> likeliest_inputs(const kernels::trellis& code,
                                      std::span<const std::array<float, 2>> llrs,
                                      bool from_start,
                                      size_t forced,
                                      unsigned value)
{
    constexpr float forbidden = 1e9;
    const unsigned S = code.states();
    std::vector<uint8_t> labels(2 * S), branches(llrs.size() * S);
    for (unsigned branch = 0; branch < 2 * S; ++branch)
        labels[branch] = 4 * (code.input(branch) ^ value) + code.label(branch);

    std::vector<float> costs(S, from_start ? forbidden : 0), next(S);
    costs[0] = 0;
    for (size_t k = 0; k < llrs.size(); ++k) {
        const auto [first, second] = llrs[k];
        std::array<float, 8> of_label{0, second, first, first + second};
        for (size_t label = 0; label < 4; ++label)
            of_label[4 + label] = k == forced ? forbidden : of_label[label];
        for (unsigned s = 0; s < S; ++s) {
            const float low = costs[s / 2] + of_label[labels[s]],
                        high = costs[(s + S) / 2] + of_label[labels[s + S]];
            next[s] = std::min(low, high);
            branches[k * S + s] = high < low ? s + S : s;
        }
        costs.swap(next);
    }

    std::vector<uint8_t> inputs(llrs.size());
    unsigned state = std::ranges::min_element(costs) - costs.begin();
    for (size_t k = llrs.size(); k-- > 0;) {
        const unsigned branch = branches[k * S + state];
        inputs[k] = code.input(branch);
        state = branch / 2;
    }
    return inputs;
}

} // namespace gr::noncoherent
