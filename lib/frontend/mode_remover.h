// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/space_time_covariance.h"
#include "frontend/spectrogram.h"

#include <cstddef>
#include <functional>
#include <vector>

namespace gr::noncoherent {

/// Removes whatever stands over the wanted signal, at whichever times and frequencies and
/// from whichever directions it does so. That serves moving interferers, bursts, pulses
/// and chirps alike. They differ only in the resolution that suits them, which it finds
/// by trial.
class mode_remover
{
public:
    struct outcome {
        size_t window = 0; ///< of the first pass; 0 if nothing was removed
        size_t modes = 0;  ///< the most that were nulled at one place

        /// For each `hop` samples, the share that was cut out with no antenna to spare.
        std::vector<float> erased = {};
        size_t hop = 1;

        /// The runs of at least 64 samples from which nothing was erased.
        std::vector<sample_run> spared(size_t length) const;
    };

    /// @param window  where the trials start. It suits echoes of a few hundredths of it,
    ///                that turn by a hundredth of a cycle in it
    explicit mode_remover(size_t window) : d_first_window(window) {}

    /// Measures the SINR in a cleaned copy of the first `length` samples.
    struct judge {
        size_t length;
        std::function<double(const plane_buffer&)> sinr;
    };

    /// Cleans `x` in place.
    /// @param wanted  the power of the signal and the noise, summed over the planes
    /// @param known   if known symbols lie under the interferer, they judge the trials of
    /// a
    ///                null. The power that is left cannot tell 15 dB of SINR from 25.
    outcome clean(plane_buffer& x, double wanted, const judge* known = nullptr);

    /// Erases pulses from samples that are otherwise steady, if any stand out. Returns
    /// nothing erased if they are not brief.
    outcome erase_pulses(plane_buffer& x);

private:
    struct pass {
        resolution chosen;
        size_t modes;
        double wanted;                   ///< the power that it spares
        std::vector<float> removed = {}; ///< as spectrogram::shrink() says
        double left = 0;                 ///< the power of its output
        double merit = 0;
    };

    pass run(input_planes y, size_t length, pass plan);
    pass choose(const plane_buffer& x, double wanted, const judge* known);
    outcome take(plane_buffer& x, const pass& made, outcome done);

    size_t d_first_window;
    bool d_spare = false; ///< whether a dimension would be left beside the strongest
    spectrogram d_spectrogram;
    plane_buffer d_output;
};

} // namespace gr::noncoherent
