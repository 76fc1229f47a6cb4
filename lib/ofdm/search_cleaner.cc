// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/search_cleaner.h"
#include "frontend/bursts.h"
#include "ofdm/frame_cleaner.h"
#include "ofdm/preamble_periods.h"

#include <algorithm>
#include <numeric>
#include <vector>

namespace gr::noncoherent {

namespace {

/// Samples in which steady interference is measured.
constexpr int64_t probe_samples = 384;

/// Frames are found at several decibels under the SNR at which they decode, so a second
/// search must promise this gain (3 dB)...
constexpr double least_search_gain = 2;

/// ...or blocks of samples must differ this much in power (9 dB)...
constexpr float unsteady_ratio = 8;

/// ...or two antennas must share an interferer this far over their noise (20 dB), whose
/// I/Q images are then a second one.
constexpr double imaged_interferer = 100;

/// A filter is fitted anew once the detector's statistic is down to this share.
constexpr double stale_share = 0.75;

} // namespace

search_cleaner::search_cleaner(const waveform_settings& s)
    : d_size(s.fft_size),
      d_band{0, 1.0 * s.carriers / s.fft_size},
      d_exciser(chirp_window(s))
{
}

bool search_cleaner::could_hide_frame(const stream_view& view, int64_t begin, int64_t end)
{
    // A burst that hides a frame reaches the first two antennas too.
    const size_t antennas = view.planes.size();
    const auto pair = view.planes.first(std::min<size_t>(2, antennas));
    const std::vector<float> powers =
        block_powers(advanced(pair, begin - view.begin), end - begin, d_size / 4);
    const float quiet = positive_quantile(powers, 0.1);
    if (std::ranges::max(powers) > unsteady_ratio * quiet)
        return true;
    if (!d_recheck.due(std::reduce(powers.begin(), powers.end()) / powers.size()))
        return false;

    const size_t count = std::min(probe_samples, end - begin);
    view.copy((begin + end - count) / 2, count, d_samples);
    // The gain from each antenna, against its own power, of the best filter of an order.
    const auto gain = [&](size_t order) {
        space_time_covariance covariance(antennas, order);
        covariance.add(d_samples.in(), {0, count});
        const auto gains = whitening_filter(covariance, antennas).antenna_gains(d_band);
        double sum = 0;
        for (size_t n = 0; n < antennas; ++n)
            sum += gains[n] * covariance(n, n).real() / antennas;
        return sum;
    };
    const double plain = gain(0);
    const bool hides = (antennas == 2 && plain > imaged_interferer) ||
                       gain(probe_order(antennas, count)) > least_search_gain * plain;
    d_recheck.record(hides);
    return hides;
}

std::optional<detection> search_cleaner::search(const stream_view& view,
                                                int64_t begin,
                                                int64_t end,
                                                const finder& find)
{
    const size_t length = end - begin;
    d_begin = begin;
    d_fresh_statistic = 0;
    view.copy(begin, length, d_samples);
    d_whitener.whiten(d_samples.in(), length, segment_whitener::bursts::nulled, d_band);
    if (const auto found = find(cleaned())) {
        d_fresh_statistic = d_whitener.followed_motion() ? 0 : found->statistic;
        return found;
    }

    const bool chirps = d_exciser.excise(d_samples.out(), length) > 0;
    if (!chirps && !d_whitener.met_bursts())
        return std::nullopt;
    d_whitener.whiten(d_samples.in(), length, segment_whitener::bursts::ignored, d_band);
    plane_buffer& white = d_whitener.output();
    blank(white.out(), find_bursts(white.in(), length));
    return find(cleaned());
}

std::optional<detection> search_cleaner::search_as_before(const stream_view& view,
                                                          int64_t begin,
                                                          int64_t end,
                                                          const finder& find)
{
    if (d_fresh_statistic == 0)
        return std::nullopt;
    d_begin = begin;
    view.copy(begin, end - begin, d_samples);
    d_whitener.whiten_as_before(d_samples.in(), d_samples.length());
    const auto found = find(cleaned());
    return found && found->statistic > stale_share * d_fresh_statistic ? found
                                                                       : std::nullopt;
}

stream_view search_cleaner::cleaned() const
{
    const plane_buffer& white = d_whitener.output();
    return {white.in(), d_begin, d_begin + static_cast<int64_t>(white.length())};
}

} // namespace gr::noncoherent
