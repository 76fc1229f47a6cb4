// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/chirp_exciser.h"
#include "frontend/segment_whitener.h"
#include "support/fourier.h"

#include <gnuradio/noncoherent/front_end.h>

#include <cstddef>
#include <optional>
#include <vector>

namespace gr::noncoherent {

/// Describes the interferers in a segment of samples, for people. It takes the segment
/// apart as the cleaners do, and measures what each step removes.
class interferer_survey
{
public:
    /// @param fft_size  the waveform's, whose subcarriers are the unit of frequency
    /// @param window    as for chirp_exciser
    interferer_survey(size_t fft_size, size_t window);

    /// Whatever stands 9 dB over the noise and the signal, strongest first. Two steady
    /// interferers are told apart if they differ in band, or if the antennas outnumber
    /// them.
    /// @param signal  the wanted signal's power, summed over the antennas. With 0, a
    ///                strong signal is listed too.
    std::vector<interferer_report> describe(input_planes y, size_t length, double signal);

private:
    struct extent {
        double power = 0;
        double centre = 0;
        double bandwidth = 0; ///< turns per sample
        double duty = 1;
    };

    std::vector<extent> steady_sources(double floor) const;
    extent measure(input_planes y, size_t length);

    size_t d_fft_size;
    segment_whitener d_whitener;
    chirp_exciser d_exciser;
    fourier d_transform;
    plane_buffer d_rest, d_part;
};

} // namespace gr::noncoherent
