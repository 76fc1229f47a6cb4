// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/require.h"
#include "support/samples.h"

#include <gnuradio/noncoherent/analysis.h>

#include <cmath>
#include <complex>
#include <vector>

namespace gr::noncoherent {

std::vector<float> beam_pattern(const std::vector<cfloat>& weights,
                                int num_antennas,
                                const std::vector<float>& angles,
                                double spacing)
{
    require_range("num_antennas", num_antennas, 1, max_antennas);
    require_range("spacing", spacing, 0, 1000);
    require(!weights.empty() && weights.size() % num_antennas == 0,
            "weights must hold whole correlators of num_antennas values");
    double norm = 1e-300;
    for (const cfloat weight : weights)
        norm += std::norm(cdouble(weight));

    std::vector<float> pattern;
    for (const float angle : angles) {
        const cdouble step = phasor(spacing * std::sin(two_pi * angle / 360));
        double gain = 0;
        for (auto weight = weights.begin(); weight != weights.end();) {
            cdouble response = 1, sum = 0;
            for (int n = 0; n < num_antennas; ++n, response *= step)
                sum += std::conj(cdouble(*weight++)) * response;
            gain += std::norm(sum);
        }
        pattern.push_back(to_db(gain / norm));
    }
    return pattern;
}

} // namespace gr::noncoherent
