// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/targets.h"
#include "kernels/trellis.h"

#include <span>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/gather.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

void gather_floats(const float* from, std::span<const int32_t> index, float* to)
{
    const hn::RebindToSigned<float_tag> int_tag;
    for (size_t i = 0; i < index.size(); i += width)
        store(hn::GatherIndex(float_tag(), from, hn::LoadU(int_tag, &index[i])), to + i);
}

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::noncoherent::kernels {

HWY_EXPORT(gather_floats);

void gather(const float* from, std::span<const int32_t> index, float* to)
{
    HWY_DYNAMIC_DISPATCH(gather_floats)(from, index, to);
}

} // namespace gr::noncoherent::kernels
#endif
