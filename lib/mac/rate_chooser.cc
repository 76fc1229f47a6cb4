// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/rate_chooser.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// The median of so many is not moved by two frames that a burst has hit.
constexpr size_t snr_frames = 5;

/// The width of a code's waterfall: the odds of a frame rise by e over this many dB.
constexpr double waterfall_db = 0.3;

/// The weight of one frame. Three losses in a row make the next mode down look better.
constexpr double learning_rate = 1.0 / 16;

/// Per frame. A mode that always fails then takes under one frame in a hundred.
constexpr double fading_rate = 1.0 / 1000;

} // namespace

rate_chooser::rate_chooser(std::vector<rung> ladder)
    : d_ladder(std::move(ladder)), d_trust(d_ladder.size())
{
    for (auto& trust : d_trust)
        trust.fill(1);
}

double rate_chooser::snr_db() const
{
    if (d_recent.empty())
        return lowest_db;
    std::vector<double> sorted(d_recent.size());
    std::ranges::transform(d_recent, sorted.begin(), &frame_outcome::snr_db);
    std::ranges::sort(sorted);
    return sorted[(sorted.size() - 1) / 2];
}

int rate_chooser::bin() const
{
    return static_cast<int>(std::clamp<double>(snr_db() - lowest_db, 0, bins - 1));
}

double rate_chooser::expected(size_t mode, double snr_db) const
{
    return 1 / (1 + std::exp((d_ladder[mode].snr_db - snr_db) / waterfall_db) / 9);
}

void rate_chooser::observe(const frame_outcome& frame)
{
    if (frame.mode < 0 || frame.mode >= std::ssize(d_ladder) ||
        !std::isfinite(frame.snr_db))
        return;
    d_recent.push_back(frame);
    if (d_recent.size() > snr_frames)
        d_recent.pop_front();

    for (auto& trust : d_trust)
        for (double& share : trust)
            share += fading_rate * (1 - share);

    // A loss that the frame's own SNR explains says nothing of the mode, unless the SNR
    // fell with the change to it: a coherent mode sees fading as noise, for example. A
    // loss also speaks for lower SNRs, and a success for higher ones.
    const double snr = d_recent.front().mode < frame.mode ? snr_db() : frame.snr_db;
    const double weight = learning_rate * (frame.decoded ? 1 : expected(frame.mode, snr));
    auto& trust = d_trust[frame.mode];
    const int here = bin();
    trust[here] += weight * ((frame.decoded ? 1 : 0) - trust[here]);
    for (int other = 0; other < bins; ++other)
        if (frame.decoded ? other > here : other < here)
            trust[other] = frame.decoded ? std::max(trust[other], trust[here])
                                         : std::min(trust[other], trust[here]);
}

int rate_chooser::best() const
{
    const double snr = snr_db();
    int best = 0;
    double most = 0;
    for (size_t mode = 0; mode < d_ladder.size(); ++mode) {
        // A lost frame also holds up all behind it, so the chance counts twice.
        const double chance = expected(mode, snr) * d_trust[mode][bin()];
        const double worth = d_ladder[mode].bytes * chance * chance;
        if (worth > most) {
            most = worth;
            best = static_cast<int>(mode);
        }
    }
    return best;
}

} // namespace gr::noncoherent
