// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame_finder.h"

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

/// Symbols that are cleaned and searched at a time, at most. Each such stretch needs
/// about twelve more around it.
constexpr int longest_sweep = 48;

/// A sweep is this many symbols shorter than a frame, so that the search has found a
/// frame by the time that its last sample is there.
constexpr int sweep_slack = 10;

/// After this many frames without a header the link is taken to be of format 1, and a
/// frame's first symbols are cleaned just to look for one only now and then.
constexpr uint64_t settled_headerless = 3, frames_between_header_checks = 64;

/// An interferer may have gone. So one frame in this many is tried as it is, even while
/// the last filter still finds them.
constexpr uint64_t frames_between_plain_tries = 8;

} // namespace

frame_finder::frame_finder(const waveform_settings& s,
                           size_t antennas,
                           const sync_options& options)
    : d_size(s.fft_size),
      d_prefix(s.cyclic_prefix),
      d_symbol(d_size + d_prefix),
      d_frame((preamble_length(s) + s.data_symbols) * d_symbol),
      d_search(s, antennas),
      d_acquisition(make_acquisition(s, options)),
      d_reader(s, antennas, options),
      d_probe(s),
      d_sweep(std::min<int64_t>(longest_sweep, d_frame / d_symbol - sweep_slack) *
              d_symbol)
{
    if (cleans(options, antennas))
        d_search_cleaner.emplace(s);
}

int64_t frame_finder::oldest_needed() const
{
    const int64_t position =
        d_search_cleaner ? std::min(d_position, d_swept) : d_position;
    return std::max<int64_t>(0, position - lookback());
}

int64_t frame_finder::lookback() const { return 2 * d_symbol + d_acquisition.margin(); }

int64_t frame_finder::lookahead() const
{
    return d_acquisition.margin() + sync_symbols * d_symbol;
}

/// Those of the frame in hand, as far as that is known.
int frame_finder::pending_symbols() const
{
    return d_header_read ? d_reader.symbols_to_read(d_header)
                         : sync_symbols + header_symbols;
}

int64_t frame_finder::end_needed() const
{
    if (d_pending)
        return d_reader.end_of(*d_pending, d_drift, pending_symbols());
    return d_expected.value_or(d_position) + lookahead();
}

int64_t frame_finder::longest_view() const
{
    return std::llround((d_frame + header_symbols * d_symbol) * (1 + max_drift)) +
           2 * lookahead();
}

void frame_finder::mark_break(int64_t position, int64_t missing)
{
    d_breaks.push_back({position, missing});
}

/// The window lies in the first root, so the frame began up to a symbol before it.
int64_t frame_finder::guess_from(int64_t window,
                                 const preamble_search::sighting& seen) const
{
    return window + seen.delay - d_prefix - d_size;
}

void frame_finder::try_window(const stream_view& view, int64_t window)
{
    const auto seen = d_search.look(view, window);
    if (!seen)
        return;
    const int64_t guess = guess_from(window, *seen);
    const auto found = d_acquisition.acquire(view, guess, 1);
    accept(found, discovery::plain);
    if (found || !seen->clear || !d_search_cleaner || view.planes.size() == 1)
        return;

    // Antennas on separate oscillators can cancel each other in the second stage.
    for (size_t n = 0; n < view.planes.size() && !d_pending; ++n)
        accept(d_acquisition.acquire({view.planes.subspan(n, 1), view.begin, view.end},
                                     guess, 1),
               discovery::one_antenna);
}

void frame_finder::try_expected(const stream_view& view, int64_t start)
{
    const auto find = [&](const stream_view& samples) {
        return d_acquisition.acquire(samples, start, 0);
    };
    const auto with_last_filter = [&] {
        if (!d_pending && d_search_cleaner && d_how == discovery::cleaned)
            accept(d_search_cleaner->search_as_before(view, start - d_symbol,
                                                      start + lookahead(), find),
                   discovery::cleaned);
    };
    const bool plain_first = d_taken % frames_between_plain_tries == 0;
    if (!plain_first)
        with_last_filter();
    if (!d_pending)
        accept(find(view), discovery::plain);
    if (plain_first)
        with_last_filter();
    if (!d_pending && d_search_cleaner &&
        d_search_cleaner->could_hide_frame(view, start + d_prefix, start + lookahead()))
        accept(
            d_search_cleaner->search(view, start - lookback(), start + lookahead(), find),
            discovery::cleaned);
}

/// Searches again, in cleaned samples, the windows that have given nothing.
void frame_finder::sweep(const stream_view& view, int64_t length)
{
    const int64_t first = d_swept, end = first + length;
    d_swept = end;
    const auto find = [&](const stream_view& samples) {
        std::optional<detection> found;
        for (int64_t window = first; window < end && !(found && is_new(*found));
             window += d_symbol)
            if (const auto seen = d_search.look(samples, window))
                found = d_acquisition.acquire(samples, guess_from(window, *seen), 1);
        return found;
    };
    if (d_search_cleaner->could_hide_frame(view, first, end + 2 * d_symbol))
        accept(d_search_cleaner->search(view, std::max<int64_t>(0, first - lookback()),
                                        end - d_symbol + lookahead(), find),
               discovery::cleaned);
}

void frame_finder::search(const stream_view& view)
{
    if (d_expected) {
        try_expected(view, *std::exchange(d_expected, std::nullopt));
        return;
    }
    try_window(view, std::exchange(d_position, d_position + d_symbol));
    if (!d_pending && d_search_cleaner && d_position >= d_swept + d_sweep)
        sweep(view, d_sweep);
    while (!d_pending && !d_breaks.empty() && d_breaks.front().position < oldest_needed())
        pass_break();
}

void frame_finder::pass_break()
{
    d_missing += d_breaks.front().missing;
    d_broken = true;
    d_breaks.pop_front();
}

bool frame_finder::is_new(const detection& found) const
{
    return found.first_window >= 0 &&
           !(d_last_start && found.start < *d_last_start + 2 * d_symbol);
}

void frame_finder::accept(const std::optional<detection>& found, discovery how)
{
    if (!found || !is_new(*found))
        return;
    while (!d_breaks.empty() && d_breaks.front().position <= found->first_window)
        pass_break();

    if (d_last_start) {
        const double elapsed = found->start - *d_last_start + d_missing;
        const double frames = std::round(elapsed / (d_last_length * (1 + d_drift)));
        const double slip = elapsed - frames * d_last_length * (1 + d_drift);
        if (d_broken && frames >= 1 && std::abs(slip) < d_prefix + drift_error * elapsed)
            d_dropped += static_cast<uint64_t>(frames) - 1;
        if (!d_broken && frames == 1 &&
            std::abs(slip) < d_prefix / 4.0 + max_drift * d_frame) {
            d_drift_samples = std::min<double>(
                d_drift_samples + 1.0 * d_last_length / d_frame, drift_memory);
            d_drift =
                std::clamp(d_drift + slip / d_frame / (d_drift_samples + drift_prior),
                           -max_drift, max_drift);
        }
    }
    d_missing = 0;
    d_broken = false;
    d_last_start = found->start;
    d_pending = found;
    d_how = how;
    d_header_read = false;
    d_swept = d_position = std::llround(found->start) + 2 * d_symbol;
}

bool frame_finder::find(const stream_view& view)
{
    for (;;) {
        if (view.end < end_needed()) {
            const int64_t unswept = (d_position - d_swept) / d_symbol * d_symbol;
            if (view.more || d_pending || !d_search_cleaner || unswept <= 0)
                return false;
            sweep(view, unswept);
        } else if (!d_pending) {
            search(view);
        } else if (std::exchange(d_stale, false)) {
            if (const auto again =
                    d_acquisition.acquire(view, std::llround(d_pending->start), 0);
                again && again->first_window >= 0)
                d_pending = again;
            d_header_read = d_header.has_value();
        } else if (!d_breaks.empty() && d_breaks.front().position < end_needed()) {
            d_pending.reset();
            ++d_dropped;
        } else if (!d_header_read) {
            read_header(view);
        } else {
            return true;
        }
    }
}

antenna_matcher::excerpt frame_finder::excerpt(const stream_view& view)
{
    d_probe.load(view, *d_pending);
    const int64_t first = d_pending->first_window + sync_symbols * d_symbol,
                  end = end_needed();
    return {{view.planes, view.begin, end},
            d_probe.periods().clearest_plane(),
            first,
            std::min<size_t>(end - first, antenna_matcher::longest_excerpt)};
}

void frame_finder::search_again(int64_t position, int64_t shift)
{
    d_pending.reset();
    d_expected.reset();
    d_last_start.reset();
    if (d_search_cleaner)
        d_search_cleaner->forget();
    if (d_last_given)
        position = std::max(position, (*d_last_given += shift) + sync_symbols * d_symbol);
    d_position = position;
    d_swept = position + lookback(); // a filter must not be fitted across the start
}

located_frame frame_finder::locate(const stream_view& view) const
{
    located_frame frame{d_pending.value_or(detection()), d_drift, pending_symbols(),
                        d_header};
    frame.why_clean =
        d_how == discovery::cleaned ? suspicion::hidden : suspicion::preamble;
    frame.begin = std::max(view.begin, frame.found.first_window - d_symbol);
    frame.end = end_needed();
    frame.planes = advanced(view.planes, frame.begin - view.begin);
    return frame;
}

void frame_finder::read_header(const stream_view& view)
{
    d_header.reset();
    const located_frame head = locate(view);
    const bool hidden = d_search_cleaner && d_how == discovery::cleaned;
    const stream_view cleaned = hidden ? d_search_cleaner->cleaned() : view;
    const bool covered =
        cleaned.begin <= head.found.first_window && head.end <= cleaned.end;
    d_header = d_reader.read_header(covered ? cleaned : view, head.found, d_drift);
    if (!d_header && d_search_cleaner &&
        (d_headerless < settled_headerless || !covered ||
         (d_suspect && d_headerless % frames_between_header_checks == 0)))
        d_header = d_reader.read_cleaned_header(head);
    d_header_read = true;
}

/// Spares the frame's reader the costly look at the preamble, where that would find
/// nothing. It is done here because it goes by earlier frames.
void frame_finder::screen(const stream_view& view, located_frame& frame)
{
    if (frame.why_clean == suspicion::hidden)
        return;
    frame.why_clean = suspicion::none;
    if (!d_probe.load(view, frame.found)) {
        frame.signal_power = d_probe.signal();
        return;
    }
    if (d_recheck.due(d_probe.disturbance())) {
        d_findings = d_probe.examine();
        d_recheck.record(false); // after a yes, the readers look for themselves
    }
    frame.why_clean = d_findings.worth_cleaning ? suspicion::preamble : suspicion::none;
    frame.interfered = d_findings.interfered;
    frame.signal_power = d_findings.signal_power;
}

located_frame frame_finder::take(const stream_view& view)
{
    located_frame frame = locate(view);
    if (d_search_cleaner)
        screen(view, frame);
    d_suspect = d_search_cleaner && frame.why_clean != suspicion::none;
    d_pending.reset();
    ++d_taken;

    d_last_given = std::llround(frame.found.start);
    d_last_length = frame.symbols * d_symbol;
    // A frame without a header among frames with one has lost it, and may end anywhere.
    if (d_header || d_headerless > 0) {
        d_expected = std::llround(frame.found.start + d_last_length * (1 + d_drift));
        // Searching the body of an undisturbed frame again would only clean the frame.
        if (!d_suspect)
            d_swept = *d_expected + d_prefix;
    }
    d_headerless = d_header ? 0 : d_headerless + 1;
    return frame;
}

} // namespace gr::noncoherent
