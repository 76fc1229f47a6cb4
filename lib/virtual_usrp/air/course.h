// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <map>

namespace gr::noncoherent::virtual_usrp {

/// A value that changes with time, as planned.
class course
{
public:
    explicit course(double value = 0) : d_from(value), d_ramp{0, 0, value} {}

    /// From `start` on it moves evenly to `value`, which it reaches `length` later. That
    /// ends any change that is still under way.
    void plan(double start, double length, double value);

    /// `time` may not decrease from call to call.
    double value_at(double time);

private:
    struct ramp {
        double start;
        double length;
        double to;
    };

    double along_ramp(double time) const;

    double d_from;
    ramp d_ramp;
    std::multimap<double, ramp> d_planned; ///< by start
};

} // namespace gr::noncoherent::virtual_usrp
