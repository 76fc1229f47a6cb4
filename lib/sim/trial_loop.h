// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/generator.h"
#include "support/require.h"

#include <gnuradio/noncoherent/trials.h>

#include <bit>
#include <span>

namespace gr::noncoherent {

/// Collects `trial(random)` for each trial of the range, each with a generator of its
/// own.
template <typename Trial>
trial_results run_trials(const trial_range& range, const Trial& trial)
{
    require_range("count", range.count, 0, 1e7);
    trial_results results;
    for (int i = 0; i < range.count; ++i) {
        generator random(
            generator(generator(range.seed).next() + range.first + i).next());
        results.push_back(trial(random));
    }
    return results;
}

/// The share of bits in which two strings of equal length differ.
inline double bit_error_rate(std::span<const uint8_t> sent,
                             std::span<const uint8_t> received)
{
    size_t errors = 0;
    for (size_t i = 0; i < sent.size(); ++i)
        errors += std::popcount(static_cast<unsigned>(sent[i] ^ received[i]));
    return errors / (8.0 * sent.size());
}

} // namespace gr::noncoherent
