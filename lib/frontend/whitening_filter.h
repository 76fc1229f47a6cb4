// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/space_time_covariance.h"

#include <span>
#include <vector>

namespace gr::noncoherent {

/// A range of frequencies, in turns per sample.
struct frequency_band {
    double centre = 0;
    double width = 1;
};

/// A filter from N antennas to N outputs that are white in space and in time.
///
/// It subtracts from each antenna its least-squares prediction from the last samples of
/// all, and from the present sample of the antennas before it. An interferer with echoes
/// is one waveform through N filters, so all of it but one white sequence can be
/// predicted. At each frequency that sequence takes up one direction among the outputs,
/// with no more power than the noise has in the others.
///
/// An antenna may be followed by side channels, such as its own conjugate, which help to
/// predict but have no output.
class whitening_filter
{
public:
    whitening_filter() = default;

    /// Chooses the order, up to that of the covariance, by what each further tap gains.
    /// A silent antenna gets a silent output.
    /// @param loading  for each antenna, a power of white noise to add to the covariance.
    ///                 What is much weaker than that passes unchanged. Empty for none.
    whitening_filter(const space_time_covariance& covariance,
                     size_t antennas,
                     std::span<const double> loading = {});

    size_t antennas() const { return d_taps.rows; }
    size_t order() const { return d_taps.columns / d_channels - 1; }

    /// The logarithm of the product of the prediction errors' powers, plus a charge for
    /// each tap. Of two filters for the same samples, the one with less is the better.
    double misfit() const { return d_misfit; }

    /// Filters `length` samples. The first order() outputs are zeros.
    void apply(input_planes y, size_t length, plane_buffer& out) const;

    /// [output][antenna] at a frequency in turns per sample, without the side channels.
    matrix response(double frequency) const;

    /// The spectrum of the antennas that it was fitted to, at a frequency. Silent
    /// antennas add values of 0.
    eigenmodes spectrum(double frequency) const;

    /// For each antenna, the power gain to all outputs, averaged over the band. Its
    /// inverse is the noise of that antenna which no other antenna explains.
    std::vector<double> antenna_gains(frequency_band band) const;

    /// Turns the outputs, which stay white, so that those with the most gain in the band
    /// come first, and scales them to the level of the antennas' noise. Interferers are
    /// then mostly in the last.
    void sort_outputs(frequency_band band);

    /// The power that an output would have on the covariance, with its loading.
    double output_power() const { return d_output_power; }

private:
    std::vector<matrix> responses(frequency_band band) const;

    size_t d_channels = 1;
    matrix d_taps; ///< [output][lag][channel]
    double d_misfit = 0;
    double d_output_power = 1;
};

} // namespace gr::noncoherent
