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
    return hwy::TargetName(hwy::SupportedAndGeneratedTargets().front());
}

} // namespace gr::noncoherent
