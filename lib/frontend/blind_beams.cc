// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/blind_beams.h"
#include "frontend/levels.h"
#include "frontend/matrix_taps.h"
#include "frontend/predictor.h"
#include "spatial/filter.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::noncoherent {

namespace {

/// The filters are four times as long as their order, and every sample pays for that.
constexpr size_t longest_beam_order = 20;

/// The noise is the weakest eigenvalue, at this quantile over the frequencies: above the
/// edges that a receiver's filter empties, and under what signals fill.
constexpr double noise_quantile = 0.3;

/// An eigenvalue with less than this share of the largest is rounding, as between two
/// copies of one antenna, and not noise.
constexpr double least_eigenvalue = 1e-9;

/// This share of the noise stays in what remains. Where there is no signal, a beam then
/// falls back on that of the whole band, and does not chase the noise.
constexpr double noise_left = 0.3;

/// The loading, over the peak of what remains. The rest then passes within 2 dB of flat.
constexpr double loading_margin = 4;

} // namespace

blind_beams::blind_beams(size_t antennas, size_t outputs)
    : d_antennas(antennas),
      d_outputs(outputs),
      d_order(std::min(longest_beam_order, longest_order(antennas)))
{
}

/// At as many frequencies as the filters have taps.
spatial_spectrum blind_beams::spectrum_of(const space_time_covariance& covariance) const
{
    const whitening_filter whole(covariance, d_antennas);
    const size_t count = 2 * reach() + 1;
    spatial_spectrum spectrum{{}, std::vector<double>(d_antennas)};
    std::vector<float> weakest(count);
    for (size_t k = 0; k < count; ++k) {
        const auto& values =
            spectrum.modes.emplace_back(whole.spectrum(1.0 * k / count)).values;
        for (size_t rank = 0; rank < d_antennas; ++rank) {
            spectrum.levels[rank] += values[rank] / (count * d_antennas);
            weakest[k] =
                values[rank] > least_eigenvalue * values[0] ? values[rank] : weakest[k];
        }
    }
    spectrum.noise = positive_quantile(std::move(weakest), noise_quantile);
    return spectrum;
}

/// The spectrum without the interferers and most of the noise, and its largest
/// eigenvalue.
std::vector<matrix>
blind_beams::remaining(spatial_spectrum spectrum, double limit, double& peak) const
{
    // A source is judged by its whole power, so that a signal is not removed for being
    // narrow. It is then removed wherever its density is half the limit's, or more.
    std::vector<matrix> rests;
    const double noise = peak = spectrum.noise;
    for (eigenmodes& modes : spectrum.modes) {
        for (size_t rank = 0; rank < d_antennas; ++rank) {
            const double value = modes.values[rank];
            const bool removed =
                spectrum.levels[rank] > limit && value > limit * d_antennas / 2;
            const double rest = std::max(value - noise, 0.0) + noise_left * noise;
            modes.filter.scale_row(rank, removed ? 0 : std::sqrt(rest));
            peak = std::max(peak, removed ? 0 : value);
        }
        rests.push_back(adjoint(modes.filter) * modes.filter);
    }
    return rests;
}

matrix blind_beams::design(const space_time_covariance& covariance,
                           spatial_spectrum spectrum,
                           double limit)
{
    double peak = 0;
    const std::vector<matrix> spectra = remaining(std::move(spectrum), limit, peak);
    const size_t count = spectra.size();
    if (!(peak > 0))
        return {d_outputs, count * d_antennas};
    const whitening_filter loaded(covariance, d_antennas,
                                  std::vector(d_antennas, loading_margin * peak));

    matrix mean(d_antennas, d_antennas);
    for (const matrix& rest : spectra)
        mean.add(rest);
    matrix wideband = decompose(mean).filter;
    wideband.resize_rows(d_outputs);
    continue_phases(wideband, d_wideband);
    d_wideband = wideband;

    // One step of the power method from the wideband beams leaves each frequency's beam
    // in phase with them, which keeps its filter short.
    std::vector<matrix> beams, passes;
    for (size_t k = 0; k < count; ++k) {
        const matrix response = loaded.response(1.0 * k / count);
        passes.push_back(adjoint(response) * response);
        matrix rows = wideband * spectra[k];
        rows = whitener(rows * adjoint(rows)) * rows;
        const matrix gains = filtered(rows, passes[k]);
        for (size_t l = 0; l < d_outputs; ++l)
            rows.scale_row(l, gains(l, l).real() > 0 ? 1 / gains(l, l).real() : 0);
        beams.push_back(std::move(rows));
    }

    // W^H W has d_order taps on each side, which leaves as many for the beams.
    const matrix short_beams = centred_taps(beams, d_order);
    for (size_t k = 0; k < count; ++k)
        beams[k] =
            response_of(short_beams, d_antennas, d_order, 1.0 * k / count) * passes[k];
    return centred_taps(beams, reach());
}

} // namespace gr::noncoherent
