// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/air/course.h"

#include <cmath>

namespace gr::noncoherent::virtual_usrp {

void course::plan(double start, double length, double value)
{
    d_planned.emplace(start, ramp{start, length, value});
}

double course::along_ramp(double time) const
{
    const double gone = time - d_ramp.start;
    return gone >= d_ramp.length ? d_ramp.to
                                 : std::lerp(d_from, d_ramp.to, gone / d_ramp.length);
}

double course::value_at(double time)
{
    while (!d_planned.empty() && d_planned.begin()->first <= time) {
        const ramp next = d_planned.extract(d_planned.begin()).mapped();
        d_from = along_ramp(next.start);
        d_ramp = next;
    }
    return along_ramp(time);
}

} // namespace gr::noncoherent::virtual_usrp
