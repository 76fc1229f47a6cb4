// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/targets.h"
#include "kernels/trellis.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <stdexcept>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/bcjr.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

/// Forward or backward probabilities of the states, up to a common factor.
template <const trellis& code>
struct state_beliefs {
    static constexpr unsigned S = code.states();
    vec of[S];

    HWY_INLINE state_beliefs() {}

    HWY_INLINE void fill(vec value)
    {
        NONCOHERENT_UNROLL
        for (unsigned s = 0; s < S; ++s)
            of[s] = value;
    }

    HWY_INLINE void read(const float* from, size_t pitch)
    {
        NONCOHERENT_UNROLL
        for (unsigned s = 0; s < S; ++s)
            of[s] = load(from + s * pitch);
    }

    HWY_INLINE void write(float* to, size_t pitch) const
    {
        NONCOHERENT_UNROLL
        for (unsigned s = 0; s < S; ++s)
            store(of[s], to + s * pitch);
    }

    /// Moves one step. The weights of the four labels are divided by the sum of the old
    /// beliefs, which keeps them in range at no cost per state.
    template <bool forward>
    HWY_INLINE void step(const float* odds)
    {
        vec sums[4] = {of[0], of[1], of[2], of[3]};
        NONCOHERENT_UNROLL
        for (unsigned s = 4; s < S; ++s)
            sums[s % 4] = sums[s % 4] + of[s];
        const vec scale = reciprocal((sums[0] + sums[1]) + (sums[2] + sums[3]));
        const vec first = load(odds), second = load(odds + lanes);
        const vec weight[4] = {(first * second) * scale, first * scale, second * scale,
                               scale};

        vec next[S];
        NONCOHERENT_UNROLL
        for (unsigned s = 0; s < S; ++s) {
            const unsigned a = forward ? s : 2 * s, b = forward ? s + S : 2 * s + 1;
            next[s] = hn::MulAdd(of[forward ? a / 2 : a % S], weight[code.label(a)],
                                 of[forward ? b / 2 : b % S] * weight[code.label(b)]);
        }
        NONCOHERENT_UNROLL
        for (unsigned s = 0; s < S; ++s)
            of[s] = next[s];
    }
};

/// Writes one step's extrinsic odds and returns the posterior odds of its input.
template <const trellis& code>
HWY_INLINE vec decide(const float* alpha,
                      const state_beliefs<code>& beta,
                      const float* odds,
                      float* extrinsic)
{
    constexpr unsigned S = code.states();
    constexpr unsigned groups = code.systematic() ? 4 : 8; // by input, then by label
    vec mass[groups];
    NONCOHERENT_UNROLL
    for (unsigned g = 0; g < groups; ++g)
        mass[g] = splat(0);
    NONCOHERENT_UNROLL
    for (unsigned branch = 0; branch < 2 * S; ++branch) {
        const unsigned g = (4 * code.input(branch) + code.label(branch)) % groups;
        mass[g] =
            hn::MulAdd(load(alpha + branch / 2 * width), beta.of[branch % S], mass[g]);
    }

    const vec first = load(odds), second = load(odds + lanes);
    vec input = first;
    if constexpr (!code.systematic()) {
        vec given[2];
        for (unsigned u = 0; u < 2; ++u)
            given[u] = hn::MulAdd(hn::MulAdd(mass[4 * u], second, mass[4 * u + 1]), first,
                                  hn::MulAdd(mass[4 * u + 2], second, mass[4 * u + 3]));
        input = odds_of(given[0], given[1]);
        for (unsigned g = 0; g < 4; ++g)
            mass[g] = mass[g] + mass[g + 4];
    }
    const vec of_first = odds_of(hn::MulAdd(mass[0], second, mass[1]),
                                 hn::MulAdd(mass[2], second, mass[3]));
    store(of_first, extrinsic);
    store(
        odds_of(hn::MulAdd(mass[0], first, mass[2]), hn::MulAdd(mass[1], first, mass[3])),
        extrinsic + lanes);
    return code.systematic() ? input * of_first : input;
}

template <const trellis& code>
float decode_windows(
    size_t steps, const float* odds, float* extrinsic, float* input, float* scratch)
{
    constexpr unsigned S = code.states();
    constexpr size_t pitch = lanes + 1;
    const size_t run_in = std::min<size_t>(steps, 28 + 22 * code.memory);
    state_beliefs<code> beliefs;

    // Column w holds the boundary between windows w - 1 and w.
    float starts[S * pitch] = {1}, ends[S * pitch];
    std::fill_n(ends, S * pitch, 1.0f);
    for (size_t lane = 0; lane < lanes; lane += width) {
        beliefs.fill(splat(1));
        for (size_t k = steps - run_in; k < steps; ++k)
            beliefs.template step<true>(odds + 2 * k * lanes + lane);
        beliefs.write(starts + lane + 1, pitch);
        beliefs.fill(splat(1));
        for (size_t k = run_in; k-- > 0;)
            beliefs.template step<false>(odds + 2 * k * lanes + lane);
        beliefs.write(ends + lane, pitch);
    }

    vec errors = splat(0);
    for (size_t lane = 0; lane < lanes; lane += width) {
        beliefs.read(starts + lane, pitch);
        for (size_t first = 0; first < steps; first += chunk_steps(code)) {
            const size_t end = std::min(steps, first + chunk_steps(code));
            for (size_t k = first; k < end; ++k) {
                beliefs.write(scratch + (k - first) * S * width, width);
                beliefs.template step<true>(odds + 2 * k * lanes + lane);
            }
            state_beliefs<code> beta;
            const size_t ahead = std::min(steps, end + run_in);
            ahead == steps ? beta.read(ends + lane + 1, pitch) : beta.fill(splat(1));
            for (size_t k = ahead; k-- > end;)
                beta.template step<false>(odds + 2 * k * lanes + lane);
            for (size_t k = end; k-- > first;) {
                const size_t at = 2 * k * lanes + lane;
                const vec posterior = decide(scratch + (k - first) * S * width, beta,
                                             odds + at, extrinsic + at);
                store(posterior, input + k * lanes + lane);
                errors = hn::MulAdd(hn::Min(posterior, splat(1)),
                                    reciprocal(posterior + splat(1)), errors);
                beta.template step<false>(odds + at);
            }
        }
    }
    return total(errors);
}

float decode_trellis(const trellis& code,
                     size_t steps,
                     const float* odds,
                     float* extrinsic,
                     float* input,
                     float* scratch)
{
    if (code == recursive_4)
        return decode_windows<recursive_4>(steps, odds, extrinsic, input, scratch);
    if (code == recursive_8)
        return decode_windows<recursive_8>(steps, odds, extrinsic, input, scratch);
    if (code == recursive_16)
        return decode_windows<recursive_16>(steps, odds, extrinsic, input, scratch);
    if (code == recursive_32)
        return decode_windows<recursive_32>(steps, odds, extrinsic, input, scratch);
    if (code == standard_64)
        return decode_windows<standard_64>(steps, odds, extrinsic, input, scratch);
    throw std::invalid_argument("the BCJR kernel is not compiled for this trellis");
}

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::noncoherent::kernels {

HWY_EXPORT(decode_trellis);

size_t bcjr_scratch(const trellis& code, size_t steps)
{
    return std::min(steps, chunk_steps(code)) * code.states() * lanes;
}

float bcjr(const trellis& code,
           std::span<const float> odds,
           std::span<float> extrinsic,
           std::span<float> input,
           std::span<float> scratch)
{
    [[maybe_unused]] const flush_denormals scope;
    return HWY_DYNAMIC_DISPATCH(decode_trellis)(code, input.size() / lanes, odds.data(),
                                                extrinsic.data(), input.data(),
                                                scratch.data());
}

} // namespace gr::noncoherent::kernels
#endif
