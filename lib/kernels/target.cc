// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/matrix.h"
#include "kernels/targets.h"

#include <gnuradio/noncoherent/api.h>

#include <hwy/targets.h>

namespace gr::noncoherent {

const char* simd_target()
{
    if (kernels::volk_form::selected())
        return "VOLK";
    // Highway 1.0.3 lists nothing for an ARM without AES, where NEON runs all the same.
    const auto targets = hwy::SupportedAndGeneratedTargets();
    return hwy::TargetName(targets.empty() ? HWY_STATIC_TARGET : targets.front());
}

} // namespace gr::noncoherent
