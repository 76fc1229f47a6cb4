// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/frame_reader.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace gr::noncoherent {
namespace {

/// An interferer with less than half the signal's power is left to the decoders' beams.
constexpr double undisturbed_sinr = 2;

} // namespace

int symbols_to_read(const waveform_settings& s, const std::optional<frame_header>& header)
{
    if (!header)
        return preamble_length(s) + s.data_symbols;
    return header->rows > s.data_symbols / s.tile_symbols
               ? sync_symbols + header_symbols
               : symbols_on_air(s, header->rows);
}

frame_reader::frame_reader(const waveform_settings& s,
                           size_t antennas,
                           const sync_options& options)
    : d_settings(s),
      d_acquisition(make_acquisition(s, options)),
      d_probe(s),
      d_demodulator(s),
      d_headers(s)
{
    if (cleans(options, antennas))
        d_cleaner.emplace(s);
}

void frame_reader::load(const located_frame& frame)
{
    d_frame = &frame;
    d_probe.load(frame.view(), frame.found);
}

bool frame_reader::seems_clear(double sinr)
{
    if (d_frame->hidden)
        return false;
    return !d_cleaner || std::ranges::min(d_probe.antenna_sinrs()) > undisturbed_sinr ||
           d_probe.plain_sinr() > sinr;
}

synced_frame frame_reader::read_plain(output_planes out)
{
    return read_symbols(d_frame->view(), std::nullopt, out);
}

std::optional<synced_frame> frame_reader::read_cleaned(output_planes out)
{
    if (d_cleaner)
        if (const auto done = d_cleaner->clean(d_frame->view(), d_frame->found,
                                               d_frame->symbols, d_frame->hidden))
            return read_symbols(d_cleaner->cleaned(), done, out);
    return std::nullopt;
}

synced_frame frame_reader::read(const located_frame& frame, output_planes out)
{
    load(frame);
    const auto cleaned = read_cleaned(out);
    return cleaned ? *cleaned : read_plain(out);
}

synced_frame frame_reader::read_symbols(stream_view samples,
                                        const std::optional<frame_cleaning>& cleaning,
                                        output_planes out)
{
    const located_frame& frame = *d_frame;
    synced_frame result{frame.found, -1e6 * frame.drift, frame.header, cleaning,
                        d_probe.antenna_sinrs()};
    // A filter changes the echoes, so the preamble is measured in the samples that count.
    if (cleaning || frame.hidden) {
        result.found.tones &= !cleaning;
        const auto again =
            d_acquisition.acquire(samples, std::llround(frame.found.start), 0);
        if (again && again->first_window >= samples.begin &&
            d_demodulator.end_of(*again, frame.drift, frame.symbols) <= samples.end)
            result.found = *again;
    }
    const size_t known = frame.symbols * d_settings.carriers;
    if (frame.header)
        d_on_air.resize(out.size(), known);
    d_demodulator.demodulate(samples, result.found, frame.drift, frame.symbols,
                             frame.header ? d_on_air.out() : out);

    // A filter learnt from the whole frame may still bring out a header. The frame may
    // then be a symbol or two longer than what has been read, and those count as erased.
    if (!result.header && cleaning &&
        (result.header = d_headers.read({out.data(), out.size()}))) {
        d_on_air.resize(out.size(),
                        symbols_to_read(d_settings, result.header) * d_settings.carriers);
        for (size_t n = 0; n < out.size(); ++n)
            std::fill(
                std::copy_n(out[n], std::min(d_on_air.length(), known), d_on_air[n]),
                d_on_air[n] + d_on_air.length(), 0);
    }
    if (result.header)
        d_headers.remove(*result.header, d_on_air, out);

    result.samples.rows =
        advanced(frame.view().planes, frame.found.first_window - frame.begin);
    result.samples.length =
        std::min(frame.end,
                 d_demodulator.end_of(frame.found, frame.drift, frame.symbols)) -
        frame.found.first_window;
    const auto [delay, frequency] = frame.applied.antennas[0];
    result.found.start -= delay;
    result.found.first_window -= delay;
    result.found.carrier_offset += frequency * d_settings.fft_size;
    result.steps = frame.applied.steps(d_settings.fft_size);
    return result;
}

} // namespace gr::noncoherent
