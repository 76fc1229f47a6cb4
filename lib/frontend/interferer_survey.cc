// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/interferer_survey.h"

#include "frontend/levels.h"
#include "frontend/predictor.h"
#include "frontend/spectrogram.h"
#include "kernels/vectors.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>
#include <numeric>
#include <span>
#include <utility>

/// In a spectrogram, a wideband source raises the median of a row, and a steady
/// narrowband one that of a column. A chirp raises neither.
namespace gr::noncoherent {
namespace {

/// Windows that resolve bursts of a hundred samples, and bands of 1%.
constexpr size_t brief_window = 64, long_window = 512;

/// A source is listed from this many times the power of the signal and the noise (6 dB).
constexpr double least_level = 4;

/// Noise exceeds this many times its median at one place in 16,000.
constexpr float outlier_level = 14;

/// A moment or a frequency is occupied if it has this share of the source's usual power.
constexpr double occupied_share = 0.1;

/// A filter of limited length leaves a ghost of each source, 30 dB and more under it.
constexpr double ghost_share = 1e-3;

double mean_of(std::span<const float> values)
{
    return std::reduce(values.begin(), values.end(), 0.0) / values.size();
}

/// Marks the values that are within 10 dB of the usual one. Each counts towards the usual
/// by its own size, so that the idle ones do not.
std::vector<float> occupied(std::span<const float> values)
{
    const double usual =
        std::inner_product(values.begin(), values.end(), values.begin(), 0.0) /
        (mean_of(values) * values.size() + 1e-300);
    std::vector<float> marks;
    for (const float value : values)
        marks.push_back(value > occupied_share * usual ? 1 : 0);
    return marks;
}

struct source {
    const char* kind;
    double power;                     ///< summed over the antennas, while it is on
    double centre = 0, bandwidth = 0; ///< turns per sample
    double duty;

    /// From its mean spectrum in FFT order, and its power at each moment.
    source(const char* name,
           std::span<const float> spectrum,
           std::span<const float> moments)
        : kind(name), duty(std::max(1e-3, mean_of(occupied(moments))))
    {
        cdouble middle = 0;
        for (size_t k = 0; const float mark : occupied(spectrum)) {
            middle += std::polar<double>(mark, two_pi * k++ / spectrum.size());
            bandwidth += mark / spectrum.size();
        }
        centre = bandwidth > 0.95 ? 0 : std::arg(middle) / two_pi;
        power = mean_of(spectrum) / duty;
    }
};

/// The power at each place, summed over the antennas, without the hops at both ends.
struct power_map {
    size_t rows, columns;
    std::vector<float> powers, row_medians, column_medians;

    power_map(input_planes y, size_t length, size_t window)
        : rows(2 * length / window - 1), columns(window), powers(rows * columns)
    {
        spectrogram spectra;
        spectra.analyse(y, length, {window, {}});
        for (const cfloat* plane : spectra.spectra())
            kernels::add_power(plane + window, powers);
        for (auto row = powers.begin(); row < powers.end(); row += columns)
            row_medians.push_back(positive_quantile({row, row + columns}, 0.5));
        std::vector<float> column(rows);
        for (size_t k = 0; k < columns; ++k) {
            for (size_t row = 0; row < rows; ++row)
                column[row] = powers[row * columns + k];
            column_medians.push_back(positive_quantile(column, 0.5));
        }
    }

    /// The source that has `part(power, row, column)` at each place.
    template <typename Part>
    source gather(const char* kind, const Part& part) const
    {
        std::vector<float> spectrum(columns), moments(rows);
        for (size_t row = 0; row < rows; ++row)
            for (size_t k = 0; k < columns; ++k) {
                const float value = part(powers[row * columns + k], row, k);
                spectrum[k] += value / rows;
                moments[row] += value;
            }
        return {kind, spectrum, moments};
    }
};

/// Each run of frequencies that stands over the rest of the band.
void add_narrow_sources(const power_map& map, float floor, std::vector<source>& sources)
{
    const std::vector<float>& medians = map.column_medians;
    floor = 2 * least_level * std::max(floor, positive_quantile(medians, 0.5));
    const size_t start = std::ranges::min_element(medians) - medians.begin();
    const auto median = [&](size_t i) { return medians[(start + i) % map.columns]; };
    for (size_t first = 0, end = 0; first < map.columns; first = end + 1) {
        float peak = 0;
        for (end = first; end < map.columns && median(end) > floor; ++end)
            peak = std::max(peak, median(end));
        // The skirts of a strong source cross the floor again and again.
        if (peak > std::max<float>(2 * floor, ghost_share * std::ranges::max(medians))) {
            sources.push_back(
                map.gather("narrowband", [&](float power, size_t, size_t k) {
                    const size_t i = (k + map.columns - start) % map.columns;
                    return i >= first && i < end ? power : 0;
                }));
            sources.back().power *= std::exchange(sources.back().duty, 1);
        }
    }
}

/// Shares a source among the eigenvalues of the spectrum that `filter` whitens. One that
/// moves would be in all of them, and so is given a filter with none.
void add_wide_sources(source all,
                      const whitening_filter& filter,
                      double floor,
                      std::vector<source>& sources)
{
    constexpr size_t frequencies = 15; // enough for a rough median
    std::vector<std::vector<float>> ranks(filter.antennas());
    for (size_t k = 0; k < frequencies && !ranks.empty(); ++k)
        for (size_t rank = 0;
             const double value : filter.spectrum(1.0 * k / frequencies).values)
            ranks[rank++].push_back(value);
    for (size_t rank = 1; rank < ranks.size(); ++rank) {
        source next = all;
        next.power = positive_quantile(ranks[rank], 0.5);
        if (next.power > std::max(floor, ghost_share * all.power) &&
            2 * next.power < all.power) {
            sources.push_back(next);
            all.power -= next.power;
        }
    }
    sources.push_back(all);
}

} // namespace

std::vector<interferer_report>
describe_interferers(input_planes y, size_t length, double signal, size_t fft_size)
{
    if (length < 4 * long_window)
        return {};
    const size_t antennas = y.size();
    const auto fit = [&](size_t first, size_t count) {
        space_time_covariance covariance(antennas, probe_order(antennas, count));
        covariance.add(y, {first, first + count});
        whitening_filter fitted(covariance, antennas);
        fitted.sort_outputs({});
        return fitted;
    };
    const power_map brief(y, length, brief_window);

    // A filter for a few samples leaves little even of a source that moves. On one
    // antenna, it takes the signal for noise. Bursts make its noise seem larger than the
    // quiet moments allow.
    const whitening_filter filter = fit(0, length);
    const double noise = antennas * std::min(filter.output_power(),
                                             fit(length / 2, long_window).output_power());
    const float rest = std::max<double>(
        signal, std::min<double>(antennas == 1 ? noise : noise + signal,
                                 2 * positive_quantile(brief.row_medians, 0.1)));
    const float floor = least_level * rest;

    std::vector<source> sources;
    add_narrow_sources(power_map(y, length, long_window), rest, sources);
    float strongest = 0;
    for (const source& narrow : sources)
        strongest = std::max<float>(strongest, narrow.power);
    const source wide = brief.gather("wideband", [&](float power, size_t row, size_t) {
        const float median = brief.row_medians[row];
        return median > floor + ghost_share * strongest
                   ? std::min(power, outlier_level * median)
                   : 0;
    });
    const source chirp = brief.gather("chirp", [&](float power, size_t row, size_t k) {
        return power > outlier_level * std::max({brief.row_medians[row],
                                                 brief.column_medians[k], rest})
                   ? power
                   : 0;
    });
    // Neither is listed if it is only the other's clicks or peaks.
    const double of_wide = wide.power * wide.duty, of_chirp = chirp.power * chirp.duty;
    if (of_chirp > std::max<double>(rest, occupied_share * (of_wide + strongest)))
        sources.push_back(chirp);
    if (wide.power > floor && of_wide > occupied_share * std::max<double>(of_chirp, rest))
        add_wide_sources(
            wide,
            antennas * filter.output_power() < 2 * noise ? filter : whitening_filter(),
            floor, sources);

    std::vector<interferer_report> reports;
    reports.reserve(sources.size());
    for (const source& each : sources)
        reports.push_back({each.kind, to_db(each.power / antennas),
                           to_db(each.power / (rest + 1e-30)), each.centre * fft_size,
                           each.bandwidth * fft_size, each.duty});
    std::ranges::sort(reports, std::greater(), &interferer_report::power_db);
    return reports;
}

} // namespace gr::noncoherent
