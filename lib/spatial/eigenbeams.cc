// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/eigenbeams.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::noncoherent {

void eigenbeam_tracker::update(const cfloat* covariance)
{
    matrix r(d_antennas, d_antennas);
    std::copy_n(covariance, r.entries.size(), r.entries.begin());
    eigenmodes modes = decompose(r);
    modes.filter.resize_rows(d_modes);
    continue_phases(modes.filter, d_filter);
    d_filter = std::move(modes.filter);
    d_values = std::move(modes.values);
    for (double& value : d_values)
        value = std::max(0.0, value);
}

double eigenbeam_tracker::gain() const
{
    const double all = std::accumulate(d_values.begin(), d_values.end(), 0.0);
    return all > 0
               ? d_antennas *
                     std::accumulate(d_values.begin(), d_values.begin() + d_modes, 0.0) /
                     all
               : 0;
}

} // namespace gr::noncoherent
