// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <vector>

namespace gr::noncoherent {

/// The Legendre polynomial of a degree at `length` even steps, at unit power.
std::vector<float> legendre(size_t degree, size_t length);

/// Looks for what a fixed filter has left of the strongest interferer in the cleaner half
/// of its outputs. The outputs are white and sorted, so the last is that interferer's
/// waveform.
class interferer_traces
{
public:
    /// @param thorough  whether to look at every sample, as an interferer that comes and
    ///                  goes needs. Otherwise some thousands stand for all.
    interferer_traces(input_planes outputs, size_t length, bool thorough);

    /// Whether they hold its conjugate, which is its I/Q image.
    bool show_images() const;

    /// Whether they hold it times a polynomial in time, as moving echoes leave it.
    bool show_motion(size_t degree);

private:
    size_t start_of(size_t piece) const;
    std::vector<cdouble> correlations(bool conjugate) const;
    bool explain_enough(const std::vector<cdouble>& sums, size_t degree) const;

    input_planes d_outputs;
    size_t d_length, d_piece; ///< samples of all, and of each piece that is looked at
    double d_clean_energy = 0, d_interferer_energy = 0;
    std::vector<cdouble> d_plain; ///< correlations(false), once they have been needed
};

} // namespace gr::noncoherent
