// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/deinterleave.h"
#include "kernels/targets.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/deinterleave.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// A sample moves as one 64-bit lane. Each cache line of input is used up before the
/// next, and the outputs fill side by side, so their misses overlap.
void split_samples(const char* interleaved,
                   size_t count,
                   output_planes out,
                   size_t offset)
{
    const hn::ScalableTag<int64_t> tag;
    const size_t step = hn::Lanes(tag), channels = out.size();
    HWY_ALIGN int64_t rows[hn::MaxLanes(tag)];
    for (size_t k = 0; k < step; ++k)
        rows[k] = k * channels;
    const auto index = hn::Load(tag, rows);

    size_t i = 0;
    const bool aligned = reinterpret_cast<uintptr_t>(interleaved) % sizeof(int64_t) == 0;
    for (; aligned && step > 2 && i + step <= count; i += step)
        for (size_t n = 0; n < channels; ++n) {
            const auto* from =
                reinterpret_cast<const int64_t*>(interleaved) + i * channels + n;
            hn::StoreU(hn::GatherIndex(tag, from, index), tag,
                       reinterpret_cast<int64_t*>(out[n] + offset + i));
        }
    for (; i < count; ++i)
        for (size_t n = 0; n < channels; ++n)
            std::memcpy(out[n] + offset + i,
                        interleaved + (i * channels + n) * sizeof(cfloat),
                        sizeof(cfloat));
}

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::noncoherent::kernels {

HWY_EXPORT(split_samples);

void deinterleave(const char* interleaved, size_t count, output_planes out, size_t offset)
{
    HWY_DYNAMIC_DISPATCH(split_samples)(interleaved, count, out, offset);
}

} // namespace gr::noncoherent::kernels
#endif
