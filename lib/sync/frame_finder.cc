// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/frame_finder.h"

#include <algorithm>
#include <cmath>
#include <optional>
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

/// Symbols in a stretch, at most. Whitening one takes about twelve more around it, which
/// is then a quarter.
constexpr int64_t longest_sweep = 48;

/// A stretch is this many symbols shorter than a frame, so that the search has found a
/// frame by the time that its last sample is there.
constexpr int64_t sweep_slack = 10;

/// After this many frames without a header the link is taken to be of format 1, and no
/// frame is whitened just to look for one.
constexpr uint64_t settled_headerless = 3;

/// An interferer may have gone. So one frame in this many is tried as it is, even while
/// whitening finds them all.
constexpr uint64_t frames_between_plain_tries = 8;

} // namespace

frame_finder::frame_finder(const waveform_settings& s,
                           size_t antennas,
                           const sync_options& options)
    : d_settings(s),
      d_symbol(s.fft_size + s.cyclic_prefix),
      d_frame((preamble_length(s) + s.data_symbols) * d_symbol),
      d_sweep(std::clamp<int64_t>(
                  d_frame / d_symbol - sweep_slack, sync_symbols, longest_sweep) *
              d_symbol),
      d_queue(s, antennas, options),
      d_demodulator(s)
{
    begin_stretch(0);
}

int64_t frame_finder::oldest_needed() const
{
    return std::max<int64_t>(0, std::min(d_position, d_stretch.value_or(d_position)) -
                                    d_queue.search().lookback());
}

/// The position after the last FFT window of the frame in hand.
int64_t frame_finder::frame_end() const
{
    const sighted_frame seen = d_pending.value_or(sighted_frame());
    return d_demodulator.end_of(seen.found, d_drift,
                                symbols_to_read(d_settings, seen.header));
}

/// What a frame's cleaner is given on each side of it. A null that moves is right only
/// where it has seen both ways, for which a frame waits only if there is such an
/// interferer.
int64_t frame_finder::margin() const
{
    const bool interfered =
        (d_pending && d_pending->how != whitening::none) ||
        (d_last_hidden && d_taken - *d_last_hidden <= frames_between_plain_tries);
    return interfered ? sync_symbols * d_symbol : d_settings.cyclic_prefix;
}

int64_t frame_finder::end_needed() const
{
    const int64_t ahead = d_queue.search().lookahead();
    if (!d_pending)
        return (d_expected.empty() ? d_position : d_expected.front().first) + ahead;
    return std::max<int64_t>(frame_end() + margin(),
                             d_stale ? std::llround(d_pending->found.start) + ahead : 0);
}

int64_t frame_finder::longest_view() const
{
    return std::llround((d_frame + header_symbols * d_symbol) * (1 + max_drift)) +
           2 * d_queue.search().lookahead();
}

void frame_finder::mark_break(int64_t position, int64_t missing)
{
    d_breaks.push_back({position, missing});
}

void frame_finder::begin_stretch(int64_t position)
{
    d_stretch = d_position = position;
    d_stretch_end = position + d_sweep;
}

search_order
frame_finder::order_for(int64_t first, int64_t end, std::optional<int64_t> again) const
{
    return {first,
            end,
            again,
            d_last_start ? std::llround(*d_last_start) + 2 * d_symbol : -d_symbol,
            whitening::none,
            d_headerless < settled_headerless};
}

/// Moves on by as much as a view that ends at `end` allows. Where the stream ends, a
/// window needs only a preamble after it.
std::optional<search_order> frame_finder::next_order(int64_t end, bool more)
{
    const int64_t last =
        end - (more ? d_queue.search().lookahead() : sync_symbols * d_symbol);
    if (!d_expected.empty()) {
        const search_order order = d_expected.front();
        if (order.first > last && more)
            return std::nullopt;
        d_expected.pop_front();
        return order;
    }
    const int64_t windows = last < d_position ? 0 : (last - d_position) / d_symbol + 1,
                  first = d_position;
    d_position = std::min(d_stretch_end, first + windows * d_symbol);
    const bool complete = d_position == d_stretch_end || !more;
    const auto again = complete && d_stretch < d_position ? d_stretch : std::nullopt;
    if (first == d_position && !again)
        return std::nullopt;
    const search_order order = order_for(first, d_position, again);
    if (complete)
        begin_stretch(d_position);
    return order;
}

/// Those that will come next if nothing changes.
std::vector<search_order> frame_finder::likely_orders() const
{
    std::vector<search_order> orders(d_expected.begin(), d_expected.end());
    // The guesses grow bolder with the silence, so that one between bursts wastes little.
    const int64_t silence = d_position - std::llround(d_last_start.value_or(0)) - d_frame;
    if (orders.empty() && !d_pending && d_stretch == d_position)
        for (int64_t at = 0; at < std::min<int64_t>(silence, orders_ahead * d_sweep);
             at += d_sweep)
            orders.push_back(
                order_for(d_position + at, d_stretch_end + at, d_position + at));
    return orders;
}

void frame_finder::pass_break()
{
    d_missing += d_breaks.front().missing;
    d_broken = true;
    d_breaks.pop_front();
}

void frame_finder::accept(const sighted_frame& seen)
{
    const detection& found = seen.found;
    while (!d_breaks.empty() && d_breaks.front().position <= found.first_window)
        pass_break();
    if (d_last_start) {
        const double elapsed = found.start - *d_last_start + d_missing;
        const double frames = std::round(elapsed / (d_last_length * (1 + d_drift)));
        const double slip = elapsed - frames * d_last_length * (1 + d_drift);
        const int prefix = d_settings.cyclic_prefix;
        if (d_broken && frames >= 1 && std::abs(slip) < prefix + drift_error * elapsed)
            d_dropped += static_cast<uint64_t>(frames) - 1;
        if (!d_broken && frames == 1 &&
            std::abs(slip) < prefix / 4.0 + max_drift * d_frame) {
            d_drift_samples = std::min<double>(
                d_drift_samples + 1.0 * d_last_length / d_frame, drift_memory);
            d_drift =
                std::clamp(d_drift + slip / d_frame / (d_drift_samples + drift_prior),
                           -max_drift, max_drift);
        }
    }
    d_missing = 0;
    d_broken = false;
    d_last_start = found.start;
    d_pending = seen;
    begin_stretch(std::llround(found.start) + 2 * d_symbol);
}

std::optional<located_frame>
frame_finder::find(const stream_view& raw, const alignment& aligned, worker_pool* pool)
{
    const int64_t end = aligned.end_of(raw);
    for (;;) {
        if (pool)
            d_queue.anticipate(likely_orders(), raw, aligned, *pool);
        if (!d_pending) {
            const auto order = next_order(end, raw.more);
            if (!order)
                return std::nullopt;
            const auto seen = d_queue.take(*order, raw, aligned);
            d_run = seen && order->expects_frame() ? d_run + 1 : 0;
            if (seen)
                accept(*seen);
            else
                d_expected.clear();
            while (!seen && !d_breaks.empty() &&
                   d_breaks.front().position < oldest_needed())
                pass_break();
        } else if (end < (raw.more ? end_needed() : frame_end())) {
            return std::nullopt;
        } else if (std::exchange(d_stale, false)) {
            const int64_t start = std::llround(d_pending->found.start);
            if (auto again = d_queue.take({start, start}, raw, aligned)) {
                again->header = d_pending->header ? d_pending->header : again->header;
                d_pending = again;
            }
        } else if (!d_breaks.empty() && d_breaks.front().position < frame_end()) {
            d_pending.reset();
            d_expected.clear();
            ++d_dropped;
        } else {
            const auto& [found, how, one_antenna, header] = *d_pending;
            located_frame frame{found,
                                header,
                                how != whitening::none,
                                d_drift,
                                symbols_to_read(d_settings, header),
                                aligned};
            frame.begin =
                std::max<int64_t>(0, found.first_window - sync_symbols * d_symbol);
            frame.end = std::min(end, end_needed());
            const stream_view view =
                aligned.apply(raw, frame.begin, frame.end, frame.own);
            frame.planes = advanced(view.planes, frame.begin - view.begin);
            return frame;
        }
    }
}

void frame_finder::search_again(int64_t position, int64_t shift)
{
    d_queue.clear();
    d_pending.reset();
    d_expected.clear();
    d_last_start.reset();
    if (d_last_taken)
        position = std::max(position, (*d_last_taken += shift) + sync_symbols * d_symbol);
    // No filter may be fitted across the start, so the first stretch is only searched.
    begin_stretch(position);
    d_stretch.reset();
    d_stretch_end = position + (d_queue.search().lookback() / d_symbol + 1) * d_symbol;
}

/// An order for an expected frame is made from a frame well before it, so that a worker
/// can run it early. It is made anew if it has fallen a quarter of a prefix out.
void frame_finder::take()
{
    const sighted_frame seen =
        std::exchange(d_pending, std::nullopt).value_or(sighted_frame());
    if (++d_taken; seen.how != whitening::none)
        d_last_hidden = d_taken;
    d_last_taken = std::llround(seen.found.start);
    const int64_t length = symbols_to_read(d_settings, seen.header) * d_symbol;
    const auto start_of = [&](size_t frames) {
        return std::llround(seen.found.start + frames * length * (1 + d_drift));
    };
    // A frame without a header among frames with one has lost it, and may end anywhere.
    const bool ends_there = seen.header || d_headerless > 0;
    d_headerless = seen.header ? 0 : d_headerless + 1;
    if (std::exchange(d_last_length, length) != length || !ends_there)
        d_run = 0;
    if (d_run == 0 ||
        (!d_expected.empty() &&
         std::abs(d_expected.front().first - start_of(1)) > d_settings.cyclic_prefix / 4))
        d_expected.clear();
    if (!ends_there)
        return;
    for (size_t k = d_expected.size(); k < std::min(d_run / 2 + 1, orders_ahead); ++k) {
        d_expected.push_back(order_for(start_of(k + 1), start_of(k + 1)));
        if ((d_taken + k) % frames_between_plain_tries != 0)
            d_expected.back().hint = seen.how;
    }
    // The body of a frame that needed no whitening hides no other.
    if (seen.how == whitening::none) {
        d_stretch.reset();
        d_stretch_end = d_position + length - d_symbol;
    }
}

} // namespace gr::noncoherent
