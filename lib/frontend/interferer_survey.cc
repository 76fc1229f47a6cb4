// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/interferer_survey.h"
#include "frontend/bursts.h"
#include "kernels/vectors.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>
#include <numeric>
#include <span>
#include <utility>

namespace gr::noncoherent {

namespace {

/// Frequencies at which spectra are taken.
constexpr size_t survey_bins = 128;

/// Fewer samples than these tell nothing.
constexpr size_t least_samples = 512;

/// Samples over which a power is taken.
constexpr size_t survey_block = 32;

/// A source is listed if it has this many times the density of the signal and the noise.
constexpr double least_level = 8;

/// A moment or a frequency is occupied if it has this share of the source's usual power.
constexpr double occupied_share = 0.1;

/// A filter of limited length leaves a ghost of each source. None is listed that is this
/// far under a stronger one at the same frequency.
constexpr double ghost_share = 1e-4;

/// The level from which values are within 10 dB of the usual one. Each value counts
/// towards the usual by its own size, so that the idle ones do not.
double occupied_level(std::span<const float> values)
{
    double sum = 1e-300, squares = 0;
    for (const double value : values) {
        sum += value;
        squares += value * value;
    }
    return occupied_share * squares / sum;
}

double occupancy(std::span<const float> values)
{
    const double level = occupied_level(values);
    const auto occupied =
        std::ranges::count_if(values, [&](double value) { return value > level; });
    return std::max<double>(1, occupied) / std::max<size_t>(1, values.size());
}

/// The middle of the occupied frequencies of a spectrum in FFT order, whose last bin
/// borders on its first; 0 if they fill the band.
double centre_of(std::span<const float> spectrum)
{
    const double level = occupied_level(spectrum);
    cdouble sum = 0;
    for (size_t k = 0; k < spectrum.size(); ++k)
        if (spectrum[k] > level)
            sum += std::polar(1.0, two_pi * k / spectrum.size());
    return occupancy(spectrum) > 0.95 ? 0 : std::arg(sum) / two_pi;
}

double mean_of(std::span<const float> values)
{
    return std::accumulate(values.begin(), values.end(), 0.0) /
           std::max<size_t>(1, values.size());
}

} // namespace

interferer_survey::interferer_survey(size_t fft_size, size_t window)
    : d_fft_size(fft_size), d_exciser(window), d_transform(survey_bins, fourier::forward)
{
}

/// Of planes that hold one source and nothing else.
interferer_survey::extent interferer_survey::measure(input_planes y, size_t length)
{
    const std::vector<float> window = hann_window(survey_bins);
    std::vector<float> spectrum(survey_bins);
    for (const cfloat* plane : y)
        for (size_t at = 0; at + survey_bins <= length; at += survey_bins / 2) {
            kernels::weigh(plane + at, window.data(), {d_transform.input(), survey_bins});
            kernels::add_power(d_transform.run(), spectrum);
        }
    const std::vector<float> powers = block_powers(y, length, survey_block);
    const double duty = occupancy(powers);
    return {mean_of(powers) / duty / y.size(), centre_of(spectrum), occupancy(spectrum),
            duty};
}

/// The whitening filter's inverse is the spectrum of what it was fitted to. Each run of
/// frequencies over which one of its eigenvalues stands over `floor` is a source.
std::vector<interferer_survey::extent>
interferer_survey::steady_sources(double floor) const
{
    // A tone's peak is far narrower than a bin, and would be missed between them.
    constexpr size_t bins = 4 * survey_bins;
    const whitening_filter& filter = d_whitener.filter();
    const size_t antennas = filter.antennas(),
                 count = antennas > 4 ? survey_bins / 2 : bins;
    std::vector<std::vector<float>> ranks(antennas + 1, std::vector<float>(count));
    for (size_t k = 0; k < count; ++k) {
        const std::vector<double> powers = filter.spectrum(1.0 * k / count).values;
        for (size_t rank = 0; rank < antennas; ++rank)
            if (powers[rank] > std::max(floor, ghost_share * powers[0]))
                ranks[rank][k] = powers[rank];
    }

    // A narrow source that rises out of a wide one has changed ranks with it there.
    for (size_t rank = 0; rank < antennas; ++rank) {
        const float usual = positive_quantile(ranks[rank], 0.5);
        const bool wide =
            2 * std::ranges::count(ranks[rank], 0.0f) < std::ssize(ranks[rank]);
        for (size_t k = 0; k < count && wide; ++k)
            if (occupied_share * ranks[rank][k] > usual)
                ranks[rank + 1][k] = std::exchange(ranks[rank][k], usual);
    }

    std::vector<extent> sources;
    for (std::vector<float>& rank : ranks) {
        // Fading cuts holes in a wideband source, which must not split it.
        const size_t empty = std::ranges::count(rank, 0.0f);
        const size_t start = std::ranges::find(rank, 0.0f) - rank.begin();
        std::vector<float> source(count);
        for (size_t i = 1; i <= count; ++i) {
            const size_t k = (start + i) % count;
            source[k] = rank[k];
            if ((i < count && (rank[k] > 0 || 2 * empty < count)) || mean_of(source) == 0)
                continue;
            sources.push_back(
                {mean_of(source) / antennas, centre_of(source), occupancy(source)});
            std::ranges::fill(source, 0);
        }
    }
    return sources;
}

std::vector<interferer_report>
interferer_survey::describe(input_planes y, size_t length, double signal)
{
    if (length < least_samples)
        return {};
    const size_t antennas = y.size();
    d_rest.resize(antennas, length);
    d_part.resize(antennas, length);
    for (size_t n = 0; n < antennas; ++n)
        std::copy_n(y[n], length, d_rest[n]);
    std::optional<extent> chirp;
    if (d_exciser.excise(d_rest.out(), length) > 0) {
        for (size_t n = 0; n < antennas; ++n) {
            std::copy_n(y[n], length, d_part[n]);
            kernels::add_scaled(d_rest[n], -1, {d_part[n], length});
        }
        chirp = measure(d_part.in(), length);
    }

    d_whitener.whiten(d_rest.in(), length, segment_whitener::bursts::ignored, {});
    const input_planes white = d_whitener.output().in();
    const double noise = d_whitener.filter().output_power();
    std::vector<extent> sources = steady_sources(least_level * (noise + signal));

    // Bursts that are on for most of the time are among the steady sources.
    const auto bursts = find_bursts(white, length);
    const auto strongest = std::ranges::max_element(sources, {}, &extent::power);
    if (!bursts.empty()) {
        for (size_t n = 0; n < antennas; ++n) {
            std::fill_n(d_part[n], length, 0);
            for (const sample_run& run : bursts)
                std::copy_n(white[n] + run.first, run.size(), d_part[n] + run.first);
        }
        extent burst = measure(d_part.in(), length);
        burst.power *= burst.duty * length / samples_in(bursts);
        burst.duty = 1.0 * samples_in(bursts) / length;
        // Neither the signal's own start, nor the click at the end of each sweep.
        if (burst.power > least_level / 2 * signal / antennas &&
            !(chirp && burst.power < occupied_share * chirp->power))
            sources.push_back(burst);
    } else if (strongest != sources.end() && strongest->bandwidth > 0.5) {
        strongest->duty = occupancy(block_powers(d_rest.in(), length, survey_block));
        strongest->power /= strongest->duty;
    }

    // On one antenna, the filter takes the signal for noise.
    const double rest =
        antennas == 1 ? std::max(noise, signal) : noise + signal / antennas;
    std::vector<interferer_report> reports;
    const auto add = [&](const extent& source, const char* kind) {
        if (rest > 0 && source.power > least_level * rest * source.bandwidth / antennas)
            reports.push_back({kind, to_db(source.power), to_db(source.power / rest),
                               source.centre * d_fft_size, source.bandwidth * d_fft_size,
                               source.duty});
    };
    for (const extent& source : sources)
        add(source, source.bandwidth > 0.5 ? "wideband" : "narrowband");
    if (chirp)
        add(*chirp, "chirp");
    std::ranges::sort(reports, std::greater(), &interferer_report::power_db);
    return reports;
}

} // namespace gr::noncoherent
