// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "kernels/matrix.h"
#include "kernels/targets.h"

#include <gnuradio/noncoherent/api.h>

#include <hwy/targets.h>

#include <string>

namespace gr::noncoherent {

TEST_CASE(kernels, a_processor_with_no_listed_target_reports_the_baseline)
{
    hwy::SetSupportedTargetsForTest(HWY_RVV); // never compiled
    const std::string name = simd_target();
    hwy::SetSupportedTargetsForTest(0);
    const std::string baseline = hwy::TargetName(HWY_STATIC_TARGET);
    CPPUNIT_ASSERT_EQUAL(kernels::volk_form::selected() ? "VOLK" : baseline, name);
}

} // namespace gr::noncoherent
