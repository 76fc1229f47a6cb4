// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/targets.h"
#include "support/generator.h"
#include "support/samples.h"

#include <hwy/targets.h>

#include <cppunit/TestAssert.h>

#include <algorithm>
#include <cmath>
#include <string>

namespace gr::noncoherent {

inline plane_buffer
gaussian_planes(size_t planes, size_t length, generator& random, double power = 1)
{
    plane_buffer result(planes, length);
    for (cfloat* plane : result.out())
        for (size_t i = 0; i < length; ++i)
            plane[i] = cfloat(random.gaussian() * std::sqrt(power));
    return result;
}

/// Runs `check(name)` once on each instruction set that this machine has.
template <typename Check>
void on_every_target(const Check& check)
{
    struct restore {
        ~restore() { hwy::SetSupportedTargetsForTest(0); }
    } const guard;
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        check(std::string(hwy::TargetName(target)));
    }
}

inline void
assert_close(const std::string& what, cdouble expected, cdouble actual, double tolerance)
{
    CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(what, expected.real(), actual.real(), tolerance);
    CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(what, expected.imag(), actual.imag(), tolerance);
}

} // namespace gr::noncoherent
