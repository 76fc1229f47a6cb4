// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/preamble.h"
#include "spatial/filter.h"
#include "support/fourier.h"

#include <algorithm>
#include <complex>
#include <span>

/// Steps that the preamble search and the acquisition share.
namespace gr::noncoherent {

/// Whitens planes of samples or spectra by their own covariance. Interference then has
/// the power of noise, and no statistic depends on level.
class spatial_whitener
{
public:
    /// Resizes `out` to at most max_dimensions planes. Returns how many of those
    /// dimensions have any power: dead and duplicated antennas add none.
    size_t whiten(input_planes y, size_t length, plane_buffer& out);

private:
    plane_buffer d_reduced;
};

/// Correlates spectra with the first root of the preamble, at every delay.
class preamble_correlator
{
public:
    /// Uses the frequencies from -reach to reach.
    preamble_correlator(const waveform_settings& settings, int reach);

    /// The conjugate root in FFT order; zero out of reach.
    std::span<const cfloat> reference() const { return d_reference; }

    /// Weights for each bin that hold its energy to twice the median, so that a
    /// narrowband interferer counts for no more than the carriers it covers.
    std::span<const float> limiter(input_planes spectra);

    /// taps[n] = IFFT(limiter * reference * spectra[n]). The two may be the same planes.
    void correlate(input_planes spectra, output_planes taps);

private:
    int d_size, d_half;
    fourier d_inverse;
    volk::vector<cfloat> d_reference, d_weighted;
    volk::vector<float> d_limiter;
};

/// The fewest delays over which a correlation is gathered, however short the prefix. A
/// fractional carrier offset and a delay between samples spread one path over this many:
/// five times what the carriers resolve.
inline int least_delay_spread(const waveform_settings& s)
{
    return std::max(6, 5 * s.fft_size / s.carriers);
}

/// The circular run of `width` values with the largest sum, by magnitude.
template <typename T>
struct peak_window {
    size_t first = 0;
    T sum = 0;

    peak_window(std::span<const T> values, size_t width)
    {
        for (size_t i = 0; i < width; ++i)
            sum += values[i];
        T running = sum;
        for (size_t i = 1, last = width; i < values.size(); ++i, ++last) {
            last = last == values.size() ? 0 : last;
            running += values[last] - values[i - 1];
            if (std::norm(running) > std::norm(sum)) {
                sum = running;
                first = i;
            }
        }
    }
};

} // namespace gr::noncoherent
