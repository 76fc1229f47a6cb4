// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/targets.h"
#include "kernels/trellis.h"

#include <algorithm>
#include <span>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/accumulator.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

/// The odds of the XOR of two independent bits.
HWY_INLINE vec xor_odds(vec a, vec b)
{
    return hn::MulAdd(a, b, splat(1)) * reciprocal(a + b);
}

/// With two states, a belief about the state is itself one odds ratio.
struct accumulator_pass {
    size_t period;
    const float* input;
    const float* sent;
    float* input_extrinsic; ///< holds the forward beliefs until the backward pass
    float* sent_extrinsic;

    HWY_INLINE vec forward(vec state, size_t group, size_t lane) const
    {
        size_t at = group * period * lanes + lane;
        for (size_t k = 1; k < period; ++k, at += lanes) {
            store(state, input_extrinsic + at);
            state = xor_odds(state, load(input + at) * load(sent + at));
        }
        store(state, input_extrinsic + at);
        return limit_odds(xor_odds(state, load(input + at)) * load(sent + at));
    }

    template <bool decide>
    HWY_INLINE vec backward(vec state, size_t group, size_t lane) const
    {
        size_t at = ((group + 1) * period - 1) * lanes + lane;
        const vec informed = limit_odds(state * load(sent + at));
        if (decide) {
            const vec before = load(input_extrinsic + at);
            store(limit_odds(xor_odds(before, load(input + at)) * state),
                  sent_extrinsic + at);
            store(limit_odds(xor_odds(before, informed)), input_extrinsic + at);
        }
        state = xor_odds(informed, load(input + at));
        for (size_t k = 1; k < period; ++k) {
            at -= lanes;
            const vec prior = load(input + at), channel = load(sent + at);
            if (decide) {
                const vec change = xor_odds(load(input_extrinsic + at), state);
                store(limit_odds(change * channel), input_extrinsic + at);
                store(limit_odds(change * prior), sent_extrinsic + at);
            }
            state = xor_odds(state, prior * channel);
        }
        return state;
    }
};

void decode_accumulator(size_t period,
                        size_t groups,
                        const float* input,
                        const float* sent,
                        std::span<float> input_extrinsic,
                        std::span<float> sent_extrinsic)
{
    const accumulator_pass pass{period, input, sent, input_extrinsic.data(),
                                sent_extrinsic.data()};
    const size_t run_in = std::min(groups, 2 + 48 / period);

    // Entry w is the boundary between windows w - 1 and w.
    float starts[lanes + 1] = {max_odds}, ends[lanes + 1];
    ends[lanes] = 1;
    for (size_t lane = 0; lane < lanes; lane += width) {
        vec first = splat(1), last = splat(1);
        for (size_t g = run_in; g-- > 0;) {
            first = pass.forward(first, groups - 1 - g, lane);
            last = pass.backward<false>(last, g, lane);
        }
        store(first, starts + lane + 1);
        store(last, ends + lane);
    }
    for (size_t lane = 0; lane < lanes; lane += width) {
        vec state = load(starts + lane);
        for (size_t g = 0; g < groups; ++g)
            state = pass.forward(state, g, lane);
        state = load(ends + lane + 1);
        for (size_t g = groups; g-- > 0;)
            state = pass.backward<true>(state, g, lane);
    }
}

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::noncoherent::kernels {

HWY_EXPORT(decode_accumulator);

void accumulator_bcjr(size_t period,
                      std::span<const float> input_odds,
                      std::span<const float> sent_odds,
                      std::span<float> input_extrinsic,
                      std::span<float> sent_extrinsic)
{
    HWY_DYNAMIC_DISPATCH(decode_accumulator)
    (period, input_extrinsic.size() / (lanes * period), input_odds.data(),
     sent_odds.data(), input_extrinsic, sent_extrinsic);
}

} // namespace gr::noncoherent::kernels
#endif
