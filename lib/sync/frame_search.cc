// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/frame_search.h"

#include "frontend/levels.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace gr::noncoherent {
namespace {

/// Samples in which steady interference is measured: eight for each of a probe's
/// unknowns, and half as many again.
constexpr int64_t probe_samples = 384;

/// Frames are found 10 dB and more under the SNR at which they decode. So a second search
/// is made only if a filter gains this much over beams (3 dB)...
constexpr double least_search_gain = 2;

/// ...or an interferer is this far over all else (15 dB), so that its motion or its I/Q
/// images can hide a frame...
constexpr double strong_interferer = 30;

/// ...or blocks of samples differ this much in power (9 dB).
constexpr float unsteady_ratio = 8;

/// A spectrogram of a symbol's window nulls indoor echoes by 45 dB. The predictor is
/// tried from 10 dB under that.
constexpr double beyond_spectrogram = 3000;

/// Whitening N antennas by the covariance of L samples adds N / L to the noise. These
/// neighbourhoods have 20 samples, and grow with the root of N from four antennas on.
resolution resolution_for(whitening how, size_t fft_size, size_t antennas)
{
    const size_t window = std::bit_floor(fft_size);
    const double growth = std::max(1.0, std::sqrt(antennas / 4.0));
    if (how == whitening::brief)
        return {std::max<size_t>(16, window / 8), {0.7, 4 * growth}};
    return {window, {2 * growth, 1.5 * growth}};
}

} // namespace

frame_search::frame_search(const waveform_settings& s,
                           size_t antennas,
                           const sync_options& options)
    : d_size(s.fft_size),
      d_prefix(s.cyclic_prefix),
      d_symbol(d_size + d_prefix),
      d_carriers(s.carriers),
      d_whitens(cleans(options, antennas)),
      d_band{0, 1.0 * s.carriers / s.fft_size},
      d_search(s, antennas),
      d_acquisition(make_acquisition(s, options)),
      d_demodulator(s),
      d_headers(s)
{
}

std::optional<sighted_frame> frame_search::find(const stream_view& view,
                                                const search_order& order,
                                                int64_t first,
                                                bool plain)
{
    const auto acquire = [&](const stream_view& antennas, int64_t guess, int reach) {
        const auto found = d_acquisition.acquire(antennas, guess, reach);
        return found && found->first_window >= 0 && found->start >= order.earliest
                   ? found
                   : std::nullopt;
    };
    if (order.expects_frame())
        if (const auto found = acquire(view, order.first, 0))
            return sighted_frame{*found};
    for (int64_t window = first; window < order.end; window += d_symbol) {
        const auto seen = d_search.look(view, window);
        if (!seen)
            continue;
        // The window lies in the first root, so the frame began up to a symbol before it.
        const int64_t guess = window + seen->delay - d_prefix - d_size;
        if (const auto found = acquire(view, guess, 1))
            return sighted_frame{*found};

        // Antennas on separate oscillators can cancel each other in the second stage.
        const size_t antennas = view.planes.size();
        for (size_t n = 0;
             plain && seen->clear && d_whitens && antennas > 1 && n < antennas; ++n)
            if (const auto found =
                    acquire({view.planes.subspan(n, 1), view.begin, view.end}, guess, 1))
                return sighted_frame{*found, whitening::none, true};
    }
    return std::nullopt;
}

/// Whether the samples from `begin` on hold anything that could hide a frame, and what
/// could remove it. That costs a small part of searching them.
/// @param expected  whether a frame is likely there, so that a long shot pays
std::vector<whitening>
frame_search::worth_trying(const stream_view& view, int64_t begin, bool expected)
{
    begin = std::max(begin, view.begin);
    if (view.end - begin < d_symbol)
        return {};
    // A burst that hides a frame reaches the first two antennas too.
    const size_t antennas = view.planes.size();
    const auto pair = view.planes.first(std::min<size_t>(2, antennas));
    const std::vector<float> powers =
        block_powers(advanced(pair, begin - view.begin), view.end - begin, d_size / 4);
    const auto loudest = std::ranges::max_element(powers);
    const bool unsteady = *loudest > unsteady_ratio * positive_quantile(powers, 0.1);

    // The gain from each antenna, against its own power, of the best filter of an order.
    const int64_t count = std::min(probe_samples, view.end - begin);
    view.copy(
        std::min(begin + (loudest - powers.begin()) * (d_size / 4), view.end - count),
        count, d_samples);
    const auto gain = [&](size_t order) {
        space_time_covariance covariance(antennas, order);
        covariance.add(d_samples.in(), {0, d_samples.length()});
        const auto gains = whitening_filter(covariance, antennas).antenna_gains(d_band);
        double sum = 0;
        for (size_t n = 0; n < antennas; ++n)
            sum += gains[n] * covariance(n, n).real() / antennas;
        return sum;
    };
    const double filtered = gain(probe_order(antennas, count));

    std::vector<whitening> ways;
    if (unsteady || filtered > strong_interferer ||
        filtered > least_search_gain * gain(0))
        ways.push_back(whitening::spectral);
    if (unsteady)
        ways.push_back(whitening::brief);
    if (filtered > beyond_spectrogram || (expected && antennas > 1 && !ways.empty()))
        ways.push_back(whitening::predicted);
    return ways;
}

stream_view frame_search::whitened(const stream_view& view, int64_t begin, whitening how)
{
    if (how == whitening::none)
        return view;
    begin = std::max(begin, view.begin);
    const size_t length = view.end - begin;
    view.copy(begin, length, d_samples);
    if (how == whitening::predicted) {
        d_predictor.whiten(d_samples.in(), length, d_band);
        std::swap(d_samples, d_predictor.output());
        if (unsteadiness(d_samples.in(), length) < most_unsteadiness)
            return {d_samples.in(), begin, view.end};
        how = whitening::brief;
    } else {
        remove_images(d_samples.out(), length);
    }
    d_spectrogram.analyse(d_samples.in(), length,
                          resolution_for(how, d_size, view.planes.size()));
    d_spectrogram.whiten();
    d_spectrogram.synthesise(d_samples);
    return {d_samples.in(), begin, view.end};
}

std::optional<frame_header> frame_search::read_header(const stream_view& view,
                                                      const detection& found)
{
    constexpr int symbols = sync_symbols + header_symbols;
    if (found.first_window < view.begin ||
        d_demodulator.end_of(found, 0, symbols) > view.end)
        return std::nullopt;
    d_symbols.resize(view.planes.size(), symbols * d_carriers);
    d_demodulator.demodulate(view, found, 0, symbols, d_symbols.out());
    return d_headers.read(d_symbols.in());
}

std::optional<sighted_frame> frame_search::run(const search_order& order,
                                               const stream_view& raw,
                                               const alignment& aligned)
{
    const int64_t again = order.again_from.value_or(order.first),
                  begin = std::max<int64_t>(0, std::min(order.first, again) - lookback());
    const stream_view view = aligned.apply(
        raw, begin, std::min(end_of(order), aligned.end_of(raw)), d_aligned);

    // Each way is tried once, in this order, until one gives a frame; or until one gives
    // its header too, if there should be one.
    std::optional<sighted_frame> best;
    const auto succeeds = [&](whitening how) {
        const search_order part = best ? search_order{std::llround(best->found.start),
                                                      std::llround(best->found.start)}
                                       : order;
        const int64_t first = best                     ? part.first
                              : how == whitening::none ? order.first
                                                       : again;
        const stream_view samples = whitened(
            {view.planes, view.begin, std::min(view.end, end_of(part))},
            std::max(begin, first - (part.expects_frame() ? 2 : 5) * d_symbol), how);
        auto seen = find(samples, part, first, how == whitening::none);
        if (seen) {
            seen->how = how;
            seen->header = read_header(samples, seen->found);
        }
        if (seen && (!best || seen->header))
            best = seen;
        return best && (best->header || !order.expects_header);
    };
    if (succeeds(order.hint) || !d_whitens ||
        (order.hint != whitening::none && succeeds(whitening::none)) ||
        !(best || order.expects_frame() || order.again_from))
        return best;
    const int64_t from = best ? std::llround(best->found.start) : again;
    for (const whitening how :
         worth_trying({view.planes, view.begin,
                       best ? std::min(view.end, from + lookahead()) : view.end},
                      std::max(begin, from + d_prefix), order.expects_frame()))
        if (how != order.hint && succeeds(how))
            break;
    return best;
}

} // namespace gr::noncoherent
