// SPDX-License-Identifier: GPL-3.0-or-later
#include "diagnosis/tuning_guesses.h"

#include "diagnosis/spectrum_meter.h"
#include "kernels/vectors.h"
#include "support/bad_samples.h"
#include "support/fourier.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <functional>
#include <numeric>
#include <sstream>
#include <utility>

namespace gr::noncoherent {

namespace {

constexpr size_t spectrum_bins = 4096, narrowest_bins = 28;
constexpr size_t max_bands = 6; ///< to examine at each place

/// Where a recording has no rate, advice assumes that the signal has tx's default.
constexpr double usual_signal_rate = 1e6;

/// A stretch of the spectrum that stands above its surroundings.
struct band {
    double begin, end; ///< in bins
    int votes = 1;     ///< the thresholds at which it was seen

    double width() const { return end - begin; }
};

/// The runs of bins over a threshold. A gap is bridged, as a fade would need, if it has
/// no more than 2 bins or `gap_share` of the runs on either side.
std::vector<band>
runs_over(const std::vector<double>& db, double threshold, double gap_share)
{
    std::vector<band> runs;
    for (size_t k = 0; k < db.size(); ++k) {
        if (db[k] <= threshold)
            continue;
        runs.push_back({1.0 * k, k + 1.0});
        while (runs.size() > 1) {
            band &last = runs.back(), &before = runs[runs.size() - 2];
            if (last.begin - before.end >
                std::max(2.0, gap_share * (before.width() + last.width())))
                break;
            before.end = last.end;
            runs.pop_back();
        }
    }
    return runs;
}

/// Steep edges give the same band at many thresholds, and fades give parts of one, so the
/// steep and wide come first. The spectrum is a circle: a band may end beyond the last
/// bin.
std::vector<band> bands_of(std::vector<double> db)
{
    const auto start = std::ranges::min_element(db) - db.begin();
    std::rotate(db.begin(), db.begin() + start, db.end());
    std::vector<double> sorted = db;
    std::ranges::sort(sorted);
    std::vector<band> bands;
    const double lowest = std::max(sorted[db.size() / 20] + 1, sorted.back() - 100);
    for (int step = 0; lowest + step < sorted.back(); ++step)
        for (const double gap_share : {0.0, 0.2})
            for (const band& run : runs_over(db, lowest + step, gap_share)) {
                const auto same = std::ranges::find_if(bands, [&](const band& known) {
                    return std::abs(known.begin - start - run.begin) +
                               std::abs(known.end - start - run.end) <
                           0.04 * run.width() + 2;
                });
                if (same != bands.end())
                    ++same->votes;
                else if (run.width() >= narrowest_bins)
                    bands.push_back({run.begin + start, run.end + start});
            }
    std::ranges::stable_sort(bands, std::greater(),
                             [](const band& each) { return each.votes * each.width(); });
    bands.resize(std::min(bands.size(), max_bands), {});
    return bands;
}

plane_buffer sound_excerpt(const reading& how, double place, size_t length)
{
    plane_buffer x = excerpt(how, place, length / 2, length / 2, 4);
    for (cfloat* plane : x.out())
        zero_bad_samples(plane, x.length());
    return x;
}

std::vector<double> spectrum_of(const plane_buffer& x, size_t bins)
{
    spectrum_meter meter(1, bins);
    for (size_t n = 0; n < x.planes(); ++n)
        meter.add(x.in().subspan(n, 1), x.length());
    return meter.power(0);
}

/// Over five bins, in dB.
std::vector<double> smoothed(const std::vector<double>& power)
{
    std::vector<double> smooth(spectrum_bins);
    for (size_t k = 0; k < spectrum_bins; ++k)
        for (size_t near = spectrum_bins - 2; near <= spectrum_bins + 2; ++near)
            smooth[k] += power[(k + near) % spectrum_bins];
    return to_db(smooth);
}

/// The centre, as a share of the rate, of the highest stretch of `width` bins that holds
/// the band or lies within it.
double centre_of(const std::vector<double>& db, const band& found, double width)
{
    const auto [low, high] = std::minmax({found.begin, found.end - width});
    double highest = -INFINITY, begin = low;
    for (long first = std::lround(low); first <= std::lround(high); ++first) {
        double sum = 0;
        for (long k = first; k < first + std::lround(width); ++k)
            sum += db[(k + 2 * spectrum_bins) % spectrum_bins];
        begin = sum > highest ? first : begin;
        highest = std::max(highest, sum);
    }
    return std::remainder((begin + (width - 1) / 2) / spectrum_bins - 0.5, 1);
}

/// The lag at which `x` is most like itself, within a factor of 2 of an FFT length. For
/// OFDM that is the FFT length, since the cyclic prefix comes again after it.
size_t likest_lag(const plane_buffer& x, size_t fft_size)
{
    const size_t bins = std::bit_ceil(8 * fft_size);
    std::vector<double> power = spectrum_of(x, bins), sorted = power;
    std::ranges::sort(sorted);
    // A tone is like itself at every lag, so it is cut down to the level of the rest.
    fourier transform(bins, fourier::backward);
    for (size_t k = 0; k < bins; ++k)
        transform.input()[k] = std::min(power[k], 2 * sorted[bins * 9 / 10]);
    const cfloat* likeness = transform.run();
    return std::max_element(
               likeness + fft_size / 2, likeness + 2 * fft_size,
               [](cfloat a, cfloat b) { return std::abs(a) < std::abs(b); }) -
           likeness;
}

/// The product of each sample with the one `lag` later, summed over the antennas and over
/// blocks, less its mean and scaled to unit energy.
std::vector<cdouble> lag_products(const plane_buffer& x, size_t lag, size_t block)
{
    std::vector<cfloat> products(x.length() - lag);
    for (const cfloat* plane : x.in())
        kernels::add_products(plane, plane + lag, products);
    std::vector<cdouble> sums(products.size() / block);
    for (size_t i = 0; i < sums.size() * block; ++i)
        sums[i / block] += products[i];
    const cdouble mean = std::reduce(sums.begin(), sums.end()) / (1.0 * sums.size());
    double total = 1e-300;
    for (cdouble& sum : sums)
        total += std::norm(sum -= mean);
    for (cdouble& sum : sums)
        sum /= std::sqrt(total);
    return sums;
}

/// How much longer than the waveform's the symbols in `x` are, if it has any of that
/// shape. A sample matches the one an FFT length later only during the cyclic prefix, so
/// their product has a spectral line at the symbol rate.
std::optional<double> symbol_stretch(const plane_buffer& x, const waveform& frame)
{
    const int size = frame.settings().fft_size, symbol = frame.symbol_samples();
    if (std::cmp_less(x.length(), 16 * symbol))
        return {};
    const size_t block = std::max(1, frame.settings().cyclic_prefix / 2);
    const size_t lag = likest_lag(x, size);
    const std::vector<cdouble> products = lag_products(x, lag, block);
    double best_power = 0, best = 1.0 * lag / size;
    const auto scan = [&](double reach, double step) {
        const double centre = best;
        const auto steps = static_cast<int>(std::ceil(reach / step));
        for (int i = -steps; i <= steps; ++i) {
            const double stretch = centre + i * step;
            const cdouble turn = std::polar(1.0, two_pi * block / (symbol * stretch));
            cdouble line = 0;
            for (const cdouble product : products)
                line = line * turn + product;
            if (std::norm(line) > best_power) {
                best_power = std::norm(line);
                best = stretch;
            }
        }
    };
    const double line_width = best * best * symbol / x.length();
    scan(3.0 / size, line_width / 4); // the lag may be a few samples out
    scan(line_width / 4, line_width / 128);
    // Without a line the power is exponential with mean 1, in each of about a hundred
    // trials.
    return best_power > 20 ? std::optional(best) : std::nullopt;
}

double rounded(double value, int digits)
{
    const double unit = std::pow(10, std::floor(std::log10(value)) + 1 - digits);
    return std::round(value / unit) * unit;
}

/// A measured ratio as the advice could give it, the roundest first. The fewer its
/// digits, the further it may lie from the measurement.
std::vector<double> round_ratios(double ratio, std::optional<double> capture_rate)
{
    std::vector<double> ratios;
    const auto offer = [&](double near, double tolerance) {
        if (std::abs(near / ratio - 1) < tolerance &&
            std::ranges::none_of(ratios,
                                 [&](double r) { return std::abs(r / near - 1) < 1e-9; }))
            ratios.push_back(near);
    };
    offer(1, 3e-3);
    for (const auto& [digits, tolerance] :
         {std::pair(2, 3e-3), {3, 1e-3}, {4, 3e-4}, {5, 1.0}})
        offer(capture_rate ? *capture_rate / rounded(*capture_rate / ratio, digits)
                           : rounded(ratio, digits),
              tolerance);
    return ratios;
}

double capture_rate_of(const reading& how)
{
    return how.capture->info().sample_rate.value_or(usual_signal_rate * how.tuned.ratio);
}

/// Such as "2.4M" or "-300k".
std::string typed_hertz(double hertz)
{
    const double size = std::abs(hertz) * (1 + 1e-9);
    std::ostringstream text;
    text.precision(7);
    if (size >= 1e6)
        text << hertz / 1e6 << "M";
    else if (size >= 1e3)
        text << hertz / 1e3 << "k";
    else
        text << hertz;
    return text.str();
}

} // namespace

std::vector<reading> other_tunings(const reading& ours, const waveform& frame)
{
    const double occupied = (frame.settings().carriers + 1.0) / frame.settings().fft_size;
    std::vector<reading> guesses;
    for (const double place : ours.places) {
        const std::vector<double> db = smoothed(spectrum_of(
            sound_excerpt({ours.capture}, place, 64 * spectrum_bins), spectrum_bins));
        for (const band& found : bands_of(db)) {
            reading how{ours.capture,
                        {occupied * spectrum_bins / found.width(),
                         centre_of(db, found, found.width()), std::max(0.8, occupied)},
                        ours.mirrored,
                        {place}};
            const auto covers = [&](const reading& known) {
                return std::abs(std::remainder(known.tuned.shift - how.tuned.shift, 1)) <
                       occupied / 2 / known.tuned.ratio;
            };
            if (std::ranges::any_of(guesses, covers))
                continue;
            // Eight frames measure the rate well, unless a narrow band makes them costly.
            const size_t length =
                std::min({8.0 * frame.frame_samples(), 0x1p18, 0x1p22 / how.tuned.ratio});
            const auto stretch = symbol_stretch(sound_excerpt(how, place, length), frame);
            if (!stretch)
                continue;
            const double measured = how.tuned.ratio * *stretch;
            how.tuned.shift = centre_of(db, found, occupied * spectrum_bins / measured);
            for (const double ratio :
                 round_ratios(measured, ours.capture->info().sample_rate)) {
                how.tuned.ratio = ratio;
                guesses.push_back(how);
            }
        }
    }
    return guesses;
}

reading centred(reading how, double subcarriers, const waveform& frame)
{
    const double rate = capture_rate_of(how);
    const double spacing = rate / how.tuned.ratio / frame.settings().fft_size;
    const double hertz = std::remainder(
        how.tuned.shift * rate + (how.mirrored ? -1 : 1) * subcarriers * spacing, rate);
    const double unit = std::pow(10, std::ceil(std::log10(spacing)));
    how.tuned.shift = std::clamp(std::round(hertz / unit) * unit / rate, -0.5, 0.5);
    return how;
}

std::string tuning_advice(const reading& how, const tuning& given)
{
    if (!how.tuned.is_needed())
        return "without --signal-rate and --signal-offset";
    const double rate = capture_rate_of(how);
    std::string advice;
    if (!how.capture->info().sample_rate)
        advice = " --rate " + typed_hertz(rate);
    if (how.tuned.ratio != 1 || given.ratio != 1)
        advice += " --signal-rate " + typed_hertz(rate / how.tuned.ratio);
    if (how.tuned.shift != 0 || given.shift != 0)
        advice += " --signal-offset " + typed_hertz(rate * how.tuned.shift);
    return advice.substr(1);
}

} // namespace gr::noncoherent
