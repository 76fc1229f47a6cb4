// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/bursts.h"
#include "kernels/vectors.h"

#include <algorithm>
#include <cmath>
#include <span>

namespace gr::noncoherent {

namespace {

/// Short enough that most blocks miss every pulse, and long enough for a steady power.
constexpr size_t level_block = 32;

/// A burst is taken to have this many times the usual power. Samples then count as loud
/// from 3.5 times the usual, which a fading signal seldom reaches.
constexpr float burst_power = 30;

/// The log likelihood that a burst must gain to be believed. Noise alone gains as much
/// about once in ten million samples.
constexpr float burst_evidence = 14;

} // namespace

std::vector<float> block_powers(input_planes y, size_t length, size_t block)
{
    std::vector<float> powers(length / block);
    for (const cfloat* plane : y)
        kernels::add_block_energies(plane, block, powers);
    for (float& power : powers)
        power /= block;
    return powers;
}

float positive_quantile(std::vector<float> values, double share)
{
    std::erase_if(values, [](float value) { return !(value > 0); });
    if (values.empty())
        return 0;
    const auto place = values.begin() + std::lround(share * (values.size() - 1));
    std::nth_element(values.begin(), place, values.end());
    return *place;
}

std::vector<sample_run> find_bursts(input_planes y, size_t length)
{
    const float level = positive_quantile(block_powers(y, length, level_block), 0.5);
    if (!(level > 0))
        return {};
    std::vector<float> power(length);
    for (const cfloat* plane : y)
        kernels::add_power(plane, power);

    // Page's test, for a start and then for an end: the log likelihood ratio of loud to
    // quiet is summed since its last extreme, and that extreme is the edge.
    const float slope = (1 - 1 / burst_power) / level, offset = std::log(burst_power);
    std::vector<sample_run> bursts;
    bool loud = false;
    float evidence = 0; // for a change
    size_t edge = 0;
    for (size_t t = 0; t < length; ++t) {
        if (!loud && evidence == 0) // most samples leave it so, and need no sums
            for (; t + 1 < length && slope * power[t] <= offset; edge = ++t) {
            }
        const float ratio = slope * power[t] - offset;
        evidence = std::max(0.0f, evidence + (loud ? -ratio : ratio));
        edge = evidence > 0 ? edge : t + 1;
        if (evidence < burst_evidence)
            continue;
        if (loud)
            bursts.back().end = edge;
        else
            bursts.push_back({edge, length});
        loud = !loud;
        evidence = 0;
        edge = t + 1;
    }
    return bursts;
}

size_t samples_in(std::span<const sample_run> runs)
{
    size_t count = 0;
    for (const sample_run& run : runs)
        count += run.size();
    return count;
}

void blank(output_planes y, std::span<const sample_run> runs)
{
    for (cfloat* plane : y)
        for (const sample_run& run : runs)
            std::fill_n(plane + run.first, run.size(), 0);
}

} // namespace gr::noncoherent
