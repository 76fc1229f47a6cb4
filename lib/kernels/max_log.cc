// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/max_log.h"
#include "kernels/targets.h"

#include <algorithm>
#include <array>
#include <span>
#include <stdexcept>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/max_log.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

using cost_tag = hn::CappedTag<uint8_t, byte_lanes>;
using llr_tag = hn::RebindToSigned<cost_tag>;

/// Minus the log-likelihood of a path, in the unit of the LLRs. It saturates at 255.
using cost = hn::Vec<cost_tag>;

constexpr size_t bytes = hn::MaxLanes(cost_tag());
constexpr size_t row = 2 * byte_lanes; // the LLRs of one step

/// Steps whose forward costs are kept at a time, so that they stay in cache.
constexpr size_t chunk = 256;

/// The best path gains cost only where the channel erred, so it takes many steps to use
/// up the range.
constexpr size_t steps_between_normalising = 8;

HWY_INLINE cost cost_at(const uint8_t* states, unsigned state)
{
    return hn::LoadU(cost_tag(), states + state * bytes);
}

HWY_INLINE void set_cost(uint8_t* states, unsigned state, cost value)
{
    hn::StoreU(value, cost_tag(), states + state * bytes);
}

HWY_INLINE void weigh_labels(const int8_t* llrs, cost* of_label)
{
    const auto zero = hn::Zero(llr_tag());
    const auto cost_of = [&](size_t bit, bool value) HWY_ATTR {
        const auto llr = hn::LoadU(llr_tag(), llrs + bit * byte_lanes);
        return hn::BitCast(cost_tag(), hn::Max(value ? llr : zero - llr, zero));
    };
    NONCOHERENT_UNROLL
    for (unsigned label = 0; label < 4; ++label)
        of_label[label] = cost_of(0, label / 2) + cost_of(1, label % 2);
}

HWY_INLINE auto llr_of(cost zero, cost one)
{
    const cost most = hn::Set(cost_tag(), 2 * surest_llr);
    return hn::BitCast(llr_tag(), hn::Min(hn::SaturatedSub(one, zero), most) -
                                      hn::Min(hn::SaturatedSub(zero, one), most));
}

/// The recursions work in butterflies: states s and s + S / 2 lead to 2 s and 2 s + 1.
template <const trellis& code>
struct max_log_steps {
    static constexpr unsigned S = code.states();
    static constexpr size_t size = S * bytes; ///< of all states' costs

    static void normalise(uint8_t* states)
    {
        cost least = cost_at(states, 0);
        for (unsigned s = 1; s < S; ++s)
            least = hn::Min(least, cost_at(states, s));
        for (unsigned s = 0; s < S; ++s)
            set_cost(states, s, cost_at(states, s) - least);
    }

    static HWY_NOINLINE void forward(const uint8_t* from, const int8_t* llrs, uint8_t* to)
    {
        cost label[4];
        weigh_labels(llrs, label);
        NONCOHERENT_UNROLL
        for (unsigned s = 0; s < S / 2; ++s) {
            const cost low = cost_at(from, s), high = cost_at(from, s + S / 2);
            NONCOHERENT_UNROLL
            for (unsigned next = 2 * s; next < 2 * s + 2; ++next)
                set_cost(to, next,
                         hn::Min(hn::SaturatedAdd(low, label[code.label(next)]),
                                 hn::SaturatedAdd(high, label[code.label(next + S)])));
        }
    }

    /// With `decides`, also writes the step's posterior, from the forward costs `alpha`.
    template <bool decides>
    static HWY_NOINLINE void backward(const uint8_t* from,
                                      const int8_t* llrs,
                                      uint8_t* to,
                                      const uint8_t* alpha = nullptr,
                                      int8_t* posterior = nullptr)
    {
        cost label[4], best[4];
        weigh_labels(llrs, label);
        std::fill_n(best, 4, hn::Set(cost_tag(), 255));
        NONCOHERENT_UNROLL
        for (unsigned s = 0; s < S / 2; ++s) {
            const cost even = cost_at(from, 2 * s), odd = cost_at(from, 2 * s + 1);
            NONCOHERENT_UNROLL
            for (unsigned last = s; last < S; last += S / 2) {
                const unsigned a = code.label(2 * last), b = code.label(2 * last + 1);
                const cost by_even = hn::SaturatedAdd(even, label[a]),
                           by_odd = hn::SaturatedAdd(odd, label[b]);
                if constexpr (decides) {
                    const cost before = cost_at(alpha, last);
                    best[a] = hn::Min(best[a], hn::SaturatedAdd(before, by_even));
                    best[b] = hn::Min(best[b], hn::SaturatedAdd(before, by_odd));
                }
                set_cost(to, last, hn::Min(by_even, by_odd));
            }
        }
        if constexpr (decides) {
            hn::StoreU(llr_of(hn::Min(best[0], best[1]), hn::Min(best[2], best[3])),
                       llr_tag(), posterior);
            hn::StoreU(llr_of(hn::Min(best[0], best[2]), hn::Min(best[1], best[3])),
                       llr_tag(), posterior + byte_lanes);
        }
    }
};

/// The costs of the states at one step, which can be moved along the trellis.
template <const trellis& code>
class moving_costs
{
    using steps = max_log_steps<code>;

public:
    uint8_t* now() { return d_costs[d_moves % 2]; }

    void forward(const int8_t* llrs)
    {
        steps::forward(now(), llrs, next());
        moved();
    }

    template <bool decides = false, typename... Outputs>
    void backward(const int8_t* llrs, Outputs... outputs)
    {
        steps::template backward<decides>(now(), llrs, next(), outputs...);
        moved();
    }

    /// Copies to and from an array of [state][byte_lanes + 1].
    void write(uint8_t* to)
    {
        for (unsigned s = 0; s < steps::S; ++s)
            std::copy_n(now() + s * bytes, bytes, to + s * (byte_lanes + 1));
    }

    void read(const uint8_t* from)
    {
        for (unsigned s = 0; s < steps::S; ++s)
            std::copy_n(from + s * (byte_lanes + 1), bytes, now() + s * bytes);
    }

private:
    uint8_t* next() { return d_costs[(d_moves + 1) % 2]; }

    void moved()
    {
        if (++d_moves % steps_between_normalising == 0)
            steps::normalise(now());
    }

    alignas(64) uint8_t d_costs[2][steps::size] = {};
    size_t d_moves = 0;
};

template <const trellis& code>
void max_log_windows(size_t count, const int8_t* llrs, int8_t* posterior, uint8_t* alpha)
{
    using steps = max_log_steps<code>;
    constexpr size_t size = steps::size;

    // Column w holds the boundary between windows w - 1 and w.
    std::array<uint8_t, steps::S*(byte_lanes + 1)> starts, ends{};
    starts.fill(255);
    starts[0] = 0;
    for (size_t lane = 0; lane < byte_lanes; lane += bytes) {
        moving_costs<code> first, last;
        for (size_t k = max_log_run_in; k-- > 0;) {
            first.forward(llrs + (count - 1 - k) * row + lane);
            last.backward(llrs + k * row + lane);
        }
        first.write(&starts[lane + 1]);
        last.write(&ends[lane]);
    }

    for (size_t lane = 0; lane < byte_lanes; lane += bytes) {
        moving_costs<code> start;
        start.read(&starts[lane]);
        for (size_t first = 0; first < count; first += chunk) {
            const size_t end = std::min(count, first + chunk);
            std::copy_n(first == 0 ? start.now() : alpha + chunk * size, size, alpha);
            for (size_t k = 1; k <= end - first; ++k) {
                steps::forward(alpha + (k - 1) * size,
                               llrs + (first + k - 1) * row + lane, alpha + k * size);
                if (k % steps_between_normalising == 0)
                    steps::normalise(alpha + k * size);
            }
            moving_costs<code> beta;
            const size_t ahead = std::min(count, end + max_log_run_in);
            if (ahead == count)
                beta.read(&ends[lane + 1]);
            for (size_t k = ahead; k-- > end;)
                beta.backward(llrs + k * row + lane);
            for (size_t k = end; k-- > first;)
                beta.template backward<true>(llrs + k * row + lane,
                                             alpha + (k - first) * size,
                                             posterior + k * row + lane);
        }
    }
}

size_t max_log_trellis(const trellis& code,
                       size_t steps,
                       const int8_t* llrs,
                       int8_t* posterior,
                       uint8_t* scratch)
{
    if (code == recursive_16)
        max_log_windows<recursive_16>(steps, llrs, posterior, scratch);
    else if (code == recursive_32)
        max_log_windows<recursive_32>(steps, llrs, posterior, scratch);
    else
        throw std::invalid_argument("max-log is not compiled for this trellis");

    const llr_tag tag;
    size_t doubtful = 0;
    for (size_t k = 0; k < steps; ++k)
        for (size_t at = k * row; at < k * row + byte_lanes; at += bytes)
            doubtful += hn::CountTrue(tag, hn::Abs(hn::LoadU(tag, posterior + at)) <
                                               hn::Set(tag, 8));
    return doubtful;
}

size_t scratch_bytes(const trellis& code) { return (chunk + 1) * code.states() * bytes; }

// The bits of a positive float, read as an integer, are nearly its logarithm: that of 1
// is 127 << 23, and each doubling adds 1 << 23.
using whole_tag = hn::RebindToSigned<float_tag>;
using narrow_tag = hn::Rebind<int8_t, float_tag>;
constexpr int32_t bits_of_one = 127 << 23;

void llr_loop(std::span<const float> odds, int8_t* llrs)
{
    // Half a unit rounds, and the rest is the mean error of that logarithm.
    const auto origin = hn::Set(whole_tag(), bits_of_one - (1 << 20) - 480000);
    const auto most = hn::Set(whole_tag(), surest_llr);
    for (size_t i = 0; i < odds.size(); i += width) {
        const auto llr =
            hn::ShiftRight<21>(hn::BitCast(whole_tag(), load(&odds[i])) - origin);
        hn::StoreU(hn::DemoteTo(narrow_tag(), hn::Clamp(llr, hn::Neg(most), most)),
                   narrow_tag(), llrs + i);
    }
}

void extrinsic_loop(const int8_t* posterior, const int8_t* llrs, std::span<float> odds)
{
    const auto most = hn::Set(whole_tag(), 100); // which stays within max_odds
    for (size_t i = 0; i < odds.size(); i += width) {
        const auto added =
            hn::Clamp(hn::PromoteTo(whole_tag(), hn::LoadU(narrow_tag(), posterior + i)) -
                          hn::PromoteTo(whole_tag(), hn::LoadU(narrow_tag(), llrs + i)),
                      hn::Neg(most), most);
        const auto three_quarters = hn::ShiftLeft<19>(added + added + added);
        store(
            hn::BitCast(float_tag(), three_quarters + hn::Set(whole_tag(), bits_of_one)),
            &odds[i]);
    }
}

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::noncoherent::kernels {

HWY_EXPORT(max_log_trellis);
HWY_EXPORT(scratch_bytes);
HWY_EXPORT(llr_loop);
HWY_EXPORT(extrinsic_loop);

size_t max_log_scratch(const trellis& code)
{
    return HWY_DYNAMIC_DISPATCH(scratch_bytes)(code);
}

size_t max_log_bcjr(const trellis& code,
                    std::span<const int8_t> llrs,
                    int8_t* posterior,
                    std::span<uint8_t> scratch)
{
    return HWY_DYNAMIC_DISPATCH(max_log_trellis)(code, llrs.size() / (2 * byte_lanes),
                                                 llrs.data(), posterior, scratch.data());
}

void odds_to_llrs(std::span<const float> odds, int8_t* llrs)
{
    HWY_DYNAMIC_DISPATCH(llr_loop)(odds, llrs);
}

void extrinsic_odds(const int8_t* posterior, const int8_t* llrs, std::span<float> odds)
{
    HWY_DYNAMIC_DISPATCH(extrinsic_loop)(posterior, llrs, odds);
}

} // namespace gr::noncoherent::kernels
#endif
