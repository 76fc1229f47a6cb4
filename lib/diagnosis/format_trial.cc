// SPDX-License-Identifier: GPL-3.0-or-later
#include "diagnosis/format_trial.h"

#include "ofdm/frame_layout.h"
#include "support/bad_samples.h"
#include "sync/frame_facts.h"
#include "sync/synchronizer.h"

#include <algorithm>
#include <complex>
#include <utility>

namespace gr::noncoherent {

namespace {

constexpr size_t antennas_for_a_guess = 16;

/// Each root of the preamble is sent twice, so the difference of its copies is noise, and
/// their sum adds twice the signal.
double antenna_snr(const frame_layout& layout, size_t carriers, const cfloat* symbols)
{
    const std::vector<cfloat>& known = layout.background();
    double sums = 0, differences = 0;
    for (size_t i = 0; i < sync_symbols / 2 * carriers; ++i) {
        const size_t at = i + i / carriers * carriers, twin = at + carriers;
        const cdouble first = symbols[at] * std::conj(known[at]),
                      second = symbols[twin] * std::conj(known[twin]);
        sums += std::norm(first + second);
        differences += std::norm(first - second);
    }
    return sums > differences ? (sums / std::max(differences, 1e-6 * sums) - 1) / 2 : 0;
}

} // namespace

found_frames find_frames(const reading& how, const waveform& format, search_effort effort)
{
    const bool thorough = effort == search_effort::thorough;
    const waveform_settings& settings = format.settings();
    sync_options widest;
    widest.front_end = effort != search_effort::plain;
    widest.max_carrier_offset = settings.carriers / 4;
    // The frame that covers a place starts and ends within a frame's length of it.
    const size_t reach = format.frame_samples() + 8 * format.symbol_samples();
    const std::vector<double> places =
        thorough ? with_even_places(how, 4 * reach) : how.places;
    found_frames found;
    for (size_t p = 0; p < places.size() && found.frames.empty(); ++p) {
        found.place = places[p];
        plane_buffer x = excerpt(how, found.place, reach, thorough ? 4 * reach : reach,
                                 thorough ? max_antennas : antennas_for_a_guess);
        for (cfloat* plane : x.out())
            zero_bad_samples(plane, x.length());
        synchronizer sync(settings, x.planes(), widest);
        while (found.frames.size() < 4) {
            plane_buffer frame(x.planes(), frame_layout(settings).size());
            const auto synced = sync.next_frame(view_of(x), frame.out());
            if (!synced)
                break;
            found.carrier_offset = synced->found.carrier_offset;
            found.frames.push_back({{frame.in().begin(), frame.in().end()},
                                    describe_header(synced->header)});
            found.symbols.push_back(std::move(frame));
        }
    }
    return found;
}

format_trial try_format(const link_format& format, std::span<const found_frame> frames)
{
    if (frames.empty())
        return {};
    receiver_settings settings;
    settings.threads = 1;
    frame_receiver receiver(format, frames[0].symbols.size(), settings);
    format_trial best;
    for (size_t f = 0; f < frames.size() && !best.complete; ++f) {
        receiver.submit(frames[f]);
        const frame_result result = receiver.collect().result;
        best.users_decoded =
            std::max<size_t>(best.users_decoded,
                             std::ranges::count_if(result.users, &user_result::crc_ok));
        best.complete = result.ok();
        best.snr = std::max(best.snr, result.snr);
    }
    return best;
}

double preamble_snr(const waveform& format, std::span<const found_frame> frames)
{
    const frame_layout layout(format.settings());
    double best = 0;
    for (const found_frame& frame : frames) {
        double sum = 0;
        for (const cfloat* symbols : frame.symbols)
            sum += antenna_snr(layout, format.settings().carriers, symbols);
        best = std::max(best, sum);
    }
    return best;
}

} // namespace gr::noncoherent
