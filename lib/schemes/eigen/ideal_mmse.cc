// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/correlated_fading.h"
#include "sim/trial_loop.h"

#include <cmath>
#include <complex>

namespace gr::noncoherent {

trial_results simulate_ideal_mmse(const array_geometry& array,
                                  double interferer_angle,
                                  double snr_db,
                                  const trial_range& trials)
{
    array_geometry elsewhere = array;
    elsewhere.angles = {interferer_angle};
    const correlated_fading wanted(array), unwanted(elsewhere);
    const double noise = 1 / from_db(in_range("snr_db", snr_db, -60, 60));

    return run_trials(trials, [&](generator& random) -> trial_results::value_type {
        const auto s = wanted.draw(random), i = unwanted.draw(random);
        double ss = 0, ii = 0;
        cdouble si = 0;
        for (size_t n = 0; n < s.size(); ++n) {
            ss += std::norm(s[n]);
            ii += std::norm(i[n]);
            si += std::conj(s[n]) * i[n];
        }
        // Equation (10), with the inverse taken by the matrix inversion lemma.
        const double sinr = (ss - std::norm(si) / (noise + ii)) / noise;
        return {{"signal", std::pow(sinr / (1 + sinr), 2)},
                {"interference", std::norm(si) / std::pow((noise + ii) * (1 + sinr), 2)}};
    });
}

} // namespace gr::noncoherent
