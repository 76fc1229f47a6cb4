// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame_reader.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace gr::noncoherent {

namespace {

constexpr int head_symbols = sync_symbols + header_symbols;

} // namespace

frame_reader::frame_reader(const waveform_settings& s,
                           size_t antennas,
                           const sync_options& options)
    : d_settings(s),
      d_acquisition(make_acquisition(s, options)),
      d_demodulator(s),
      d_headers(s)
{
    if (cleans(options, antennas))
        d_cleaner.emplace(s);
}

int frame_reader::symbols_to_read(const std::optional<frame_header>& header) const
{
    if (!header)
        return preamble_length(d_settings) + d_settings.data_symbols;
    return header->rows > d_settings.data_symbols / d_settings.tile_symbols
               ? head_symbols
               : symbols_on_air(d_settings, header->rows);
}

/// Cleans and demodulates a frame's first symbols, and says what that took.
synced_frame
frame_reader::read_symbols(const located_frame& frame, int symbols, output_planes out)
{
    synced_frame result{frame.found, -1e6 * frame.drift, frame.header};
    result.interfered = frame.interfered;
    result.signal_power = frame.signal_power;
    stream_view samples = frame.view();
    if (d_cleaner) {
        result.cleaning =
            d_cleaner->clean(samples, frame.found,
                             end_of(frame.found, frame.drift, symbols), frame.why_clean);
        if (const auto& seen = d_cleaner->findings()) {
            result.interfered = seen->interfered;
            result.signal_power = seen->signal_power;
        }
    }
    if (d_cleaner && result.cleaning) {
        // The filter has changed the echoes, and left a better preamble to measure.
        samples = d_cleaner->cleaned();
        const auto again =
            d_acquisition.acquire(samples, std::llround(frame.found.start), 0);
        if (again && again->first_window >= samples.begin &&
            end_of(*again, frame.drift, symbols) <= samples.end)
            result.found = *again;
    }
    d_demodulator.demodulate(samples, result.found, frame.drift, symbols, out);
    return result;
}

std::optional<frame_header>
frame_reader::read_header(const stream_view& view, const detection& found, double drift)
{
    d_on_air.resize(view.planes.size(), head_symbols * d_settings.carriers);
    d_demodulator.demodulate(view, found, drift, head_symbols, d_on_air.out());
    return d_headers.read(d_on_air.in());
}

std::optional<frame_header> frame_reader::read_cleaned_header(const located_frame& frame)
{
    d_on_air.resize(frame.planes.size(), head_symbols * d_settings.carriers);
    return read_symbols(frame, head_symbols, d_on_air.out()).cleaning
               ? d_headers.read(d_on_air.in())
               : std::nullopt;
}

synced_frame frame_reader::read(const located_frame& frame, output_planes out)
{
    const size_t carriers = d_settings.carriers;
    if (frame.header)
        d_on_air.resize(out.size(), frame.symbols * carriers);
    synced_frame result =
        read_symbols(frame, frame.symbols, frame.header ? d_on_air.out() : out);

    // A filter learnt from the whole frame may still bring out a header. The frame may
    // then be a symbol or two longer than what has been read, and those count as erased.
    if (!result.header && result.cleaning &&
        (result.header = d_headers.read({out.data(), out.size()}))) {
        d_on_air.resize(out.size(), symbols_to_read(result.header) * carriers);
        const size_t known = std::min(d_on_air.length(), frame.symbols * carriers);
        for (size_t n = 0; n < out.size(); ++n)
            std::fill(std::copy_n(out[n], known, d_on_air[n]),
                      d_on_air[n] + d_on_air.length(), 0);
    }
    if (result.header)
        d_headers.remove(*result.header, d_on_air, out);

    result.samples.rows =
        advanced(frame.view().planes, frame.found.first_window - frame.begin);
    result.samples.length = frame.end - frame.found.first_window;
    if (!frame.corrections.empty()) {
        const auto [delay, frequency] = frame.corrections[0];
        result.found.start -= delay;
        result.found.first_window -= delay;
        result.found.carrier_offset += frequency * d_settings.fft_size;
        result.steps = steps_of(frame.corrections, d_settings.fft_size);
    }
    return result;
}

} // namespace gr::noncoherent
