// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/frame_trial.h"
#include "harness/harness.h"

#include <cmath>
#include <complex>
#include <vector>

namespace gr::noncoherent {
namespace {

/// The error of one weak user's estimate on 8 antennas, in dB, as the mean of 8 runs. The
/// channel that is measured comes after `earlier` frames of it, or of another.
double error_after(int earlier, bool same_channel)
{
    constexpr double snr_db = -2, clear_db = 40;
    double error = 0;
    for (uint64_t seed = 1; seed <= 8; ++seed) {
        frame_trial clear(tdd_format(), 8),
            weak(tdd_format(), 8, {.only_users = {}, .max_iterations = 1});
        generator history(seed), random(100 + seed);
        for (int f = 0; f < earlier; ++f)
            weak.run({snr_db, 3, 0, 0, same_channel ? seed : 50 + seed}, history);
        weak.run({snr_db, 3, 0, 0, seed}, random);
        clear.run({clear_db, 3, 0, 0, seed}, random);
        const std::vector<cfloat> truth = clear.decoder().latest_channel(),
                                  found = weak.decoder().latest_channel();
        const float scale = std::sqrt(from_db(snr_db - clear_db));
        for (size_t i = 0; i < truth.size(); ++i)
            error += std::norm(found[i] - scale * truth[i]);
    }
    return to_db(error);
}

} // namespace

TEST_CASE(tdd, earlier_frames_improve_the_estimate_and_another_channels_do_no_harm)
{
    const double alone = error_after(0, true);
    CPPUNIT_ASSERT(error_after(16, true) < alone - 0.9);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(alone, error_after(16, false), 0.1);
}

} // namespace gr::noncoherent
