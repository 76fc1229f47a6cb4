// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/synchronizer.h"
#include "support/require.h"

#include <algorithm>
#include <utility>

namespace gr::noncoherent {

namespace {

/// Of one sample clock against another: ten times that of two cheap crystals.
constexpr double max_drift = 500e-6;

/// The drift is a running mean over at most this many frames, so that it follows a
/// crystal that warms up.
constexpr int drift_memory = 60;

/// The mean starts as if this many frames had shown no drift, since one measurement is
/// far too noisy.
constexpr int drift_prior = 4;

/// How far the drift may be wrong when it is carried across a break in the stream.
constexpr double drift_error = 1e-4;

/// The false-alarm probability left for the second stage.
double acquisition_false_alarms(const waveform_settings& s, double per_sample)
{
    require_range("false_alarm_rate", per_sample, 1e-15, 1e-3);
    return std::min(1.0, per_sample * (s.fft_size + s.cyclic_prefix) /
                             preamble_search::pass_rate);
}

} // namespace

synchronizer::synchronizer(const waveform_settings& s,
                           size_t antennas,
                           const sync_options& options)
    : d_size(s.fft_size),
      d_prefix(s.cyclic_prefix),
      d_symbol(d_size + d_prefix),
      d_frame((preamble_length(s) + s.data_symbols) * d_symbol),
      d_search(s, antennas),
      d_acquisition(s,
                    acquisition_false_alarms(s, options.false_alarm_rate),
                    in_range("max_carrier_offset",
                             options.max_carrier_offset,
                             0,
                             std::floor(s.carriers / 4.0))),
      d_demodulator(s)
{
}

int64_t synchronizer::oldest_needed() const
{
    return std::max<int64_t>(0, d_position - 2 * d_symbol - d_acquisition.margin());
}

int64_t synchronizer::lookahead() const
{
    return d_acquisition.margin() + sync_symbols * d_symbol;
}

int64_t synchronizer::end_needed() const
{
    if (d_pending)
        return d_demodulator.end_of(*d_pending, d_drift);
    return d_expected.value_or(d_position) + lookahead();
}

int64_t synchronizer::longest_view() const
{
    return std::llround(d_frame * (1 + max_drift)) + 2 * lookahead();
}

void synchronizer::mark_break(int64_t position, int64_t missing)
{
    d_breaks.push_back({position, missing});
}

void synchronizer::search(const stream_view& view)
{
    if (d_expected) {
        accept(d_acquisition.acquire(view, *std::exchange(d_expected, std::nullopt), 0));
        return;
    }
    const int64_t window = std::exchange(d_position, d_position + d_symbol);
    if (const auto delay = d_search.look(view, window)) {
        // The window lies in the first root, so the frame began up to a symbol before it.
        const int64_t guess = window + *delay - d_prefix - d_size;
        accept(d_acquisition.acquire(view, guess, 1));
    }
    while (!d_pending && !d_breaks.empty() && d_breaks.front().position < oldest_needed())
        pass_break();
}

void synchronizer::pass_break()
{
    d_missing += d_breaks.front().missing;
    d_broken = true;
    d_breaks.pop_front();
}

void synchronizer::accept(const std::optional<detection>& found)
{
    if (!found || found->first_window < 0 ||
        (d_last_start && found->start < *d_last_start + 2 * d_symbol))
        return;
    while (!d_breaks.empty() && d_breaks.front().position <= found->first_window)
        pass_break();

    if (d_last_start) {
        const double elapsed = found->start - *d_last_start + d_missing;
        const double frames = std::round(elapsed / (d_frame * (1 + d_drift)));
        const double slip = elapsed - frames * d_frame * (1 + d_drift);
        if (d_broken && frames >= 1 && std::abs(slip) < d_prefix + drift_error * elapsed)
            d_dropped += static_cast<uint64_t>(frames) - 1;
        if (!d_broken && frames == 1 &&
            std::abs(slip) < d_prefix / 4.0 + max_drift * d_frame) {
            d_drift_samples = std::min(d_drift_samples + 1, drift_memory);
            d_drift =
                std::clamp(d_drift + slip / d_frame / (d_drift_samples + drift_prior),
                           -max_drift, max_drift);
        }
    }
    d_missing = 0;
    d_broken = false;
    d_last_start = found->start;
    d_pending = found;
    d_position = std::llround(found->start) + 2 * d_symbol;
}

std::optional<synced_frame> synchronizer::next_frame(const stream_view& view,
                                                     output_planes out)
{
    while (view.end >= end_needed()) {
        if (!d_pending) {
            search(view);
            continue;
        }
        const bool cut = !d_breaks.empty() && d_breaks.front().position < end_needed();
        const detection found = *std::exchange(d_pending, std::nullopt);
        if (cut) {
            ++d_dropped;
            continue;
        }
        d_demodulator.demodulate(view, found, d_drift, out);
        d_expected = std::llround(found.start + d_frame * (1 + d_drift));
        return synced_frame{found, -1e6 * d_drift};
    }
    return std::nullopt;
}

} // namespace gr::noncoherent
