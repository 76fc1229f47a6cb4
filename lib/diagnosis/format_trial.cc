// SPDX-License-Identifier: GPL-3.0-or-later
#include "diagnosis/format_trial.h"
#include "ofdm/frame_layout.h"
#include "schemes/scheme.h"

#include <algorithm>

namespace gr::noncoherent {

namespace {

/// The sum of the antennas' SNRs. Each root of the preamble is sent twice, so the
/// difference of its copies is noise, and their sum adds twice the signal. Unlike a
/// decoder's estimate, this holds whatever follows the preamble.
double preamble_snr(const waveform& format, input_planes frame)
{
    const frame_layout layout(format.settings());
    const std::vector<cfloat>& known = layout.background();
    const size_t carriers = format.settings().carriers;
    double snr = 0;
    for (const cfloat* symbols : frame) {
        double sums = 0, differences = 0;
        for (size_t i = 0; i < sync_symbols / 2 * carriers; ++i) {
            const size_t at = i + i / carriers * carriers, twin = at + carriers;
            const cdouble first = symbols[at] * std::conj(known[at]),
                          second = symbols[twin] * std::conj(known[twin]);
            sums += std::norm(first + second);
            differences += std::norm(first - second);
        }
        if (sums > differences)
            snr += (sums / std::max(differences, 1e-6 * sums) - 1) / 2;
    }
    return snr;
}

} // namespace

std::vector<plane_buffer> first_frames(const stream_view& view, const waveform& format)
{
    synchronizer sync(format.settings(), view.planes.size());
    std::vector<plane_buffer> frames;
    while (frames.size() < 4) {
        plane_buffer frame(view.planes.size(), frame_layout(format.settings()).size());
        if (!sync.next_frame(view, frame.out()))
            break;
        frames.push_back(std::move(frame));
    }
    return frames;
}

format_trial try_format(const link_format& format, std::span<const plane_buffer> frames)
{
    if (frames.empty())
        return {};
    const auto decoder = make_decoder(format, frames[0].planes());
    format_trial best;
    for (size_t f = 0; f < frames.size() && !best.complete; ++f) {
        const frame_result result = decoder->decode(frames[f].in(), false);
        best.users_decoded =
            std::max<size_t>(best.users_decoded,
                             std::ranges::count_if(result.users, &user_result::crc_ok));
        best.complete = result.ok();
        best.snr =
            std::max(best.snr, std::holds_alternative<waveform>(format)
                                   ? result.snr
                                   : preamble_snr(waveform_of(format), frames[f].in()));
    }
    return best;
}

} // namespace gr::noncoherent
