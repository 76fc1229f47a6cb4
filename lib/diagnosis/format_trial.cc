// SPDX-License-Identifier: GPL-3.0-or-later
#include "diagnosis/format_trial.h"
#include "schemes/eigen/decoder.h"
#include "schemes/grassmann/decoder.h"
#include "schemes/multiuser/frame.h"
#include "schemes/multiuser/turbo.h"
#include "schemes/tdd/decoder.h"

#include <algorithm>

namespace gr::noncoherent {

namespace {

constexpr int trial_iterations = 40;

/// The sum of the antennas' SNRs. Each root of the preamble is sent twice, so the
/// difference of its copies is noise, and their sum adds twice the signal. Unlike a
/// decoder's estimate, this holds whatever follows the preamble.
double preamble_snr(const waveform& format, input_planes frame)
{
    const frame_layout layout(format.settings());
    const std::vector<cfloat>& known = layout.background();
    const size_t carriers = format.settings().carriers;
    double snr = 0;
    for (const cfloat* cells : frame) {
        double sums = 0, differences = 0;
        for (size_t i = 0; i < sync_symbols / 2 * carriers; ++i) {
            const size_t at = i + i / carriers * carriers, twin = at + carriers;
            const cdouble first = cells[at] * std::conj(known[at]),
                          second = cells[twin] * std::conj(known[twin]);
            sums += std::norm(first + second);
            differences += std::norm(first - second);
        }
        if (sums > differences)
            snr += (sums / std::max(differences, 1e-6 * sums) - 1) / 2;
    }
    return snr;
}

template <typename Decode>
format_trial best_of(std::span<const plane_buffer> frames, Decode decode)
{
    format_trial best;
    for (size_t f = 0; f < frames.size() && !best.complete; ++f) {
        const format_trial next = decode(frames[f].in());
        best = {std::max(best.users_decoded, next.users_decoded), next.complete,
                std::max(best.snr, next.snr)};
    }
    return best;
}

format_trial try_scheme(const waveform& format, std::span<const plane_buffer> frames)
{
    eigen_decoder decoder(format.settings(), decoder_options());
    return best_of(frames, [&](input_planes frame) {
        const decoded_frame result = decoder.decode(frame);
        return format_trial{result.crc_ok ? 1U : 0U, result.crc_ok, result.snr()};
    });
}

format_trial try_scheme(const multiuser_format& format,
                        std::span<const plane_buffer> frames)
{
    const multiuser_frame layout(format);
    multiuser_turbo turbo(layout.code(), trial_iterations);
    return best_of(frames, [&](input_planes frame) {
        const decoded_cell cell = turbo.decode(frame.size(), layout.reader(frame));
        const size_t decoded = std::ranges::count_if(cell.users, &decoded_user::crc_ok);
        return format_trial{decoded, cell.complete(),
                            preamble_snr(format.frame(), frame)};
    });
}

format_trial try_scheme(const tdd_format& format, std::span<const plane_buffer> frames)
{
    tdd_decoder decoder(format, frames[0].planes(), {});
    return best_of(frames, [&](input_planes frame) {
        const std::vector<tdd_result> users = decoder.decode(frame);
        const size_t decoded = std::ranges::count_if(users, &tdd_result::crc_ok),
                     heard = std::ranges::count_if(users, &tdd_result::heard);
        return format_trial{decoded, heard > 0 && decoded == heard,
                            preamble_snr(format.frame(), frame)};
    });
}

format_trial try_scheme(const grassmann_format& format,
                        std::span<const plane_buffer> frames)
{
    grassmann_decoder decoder({format.first.settings(), format.second}, {},
                              trial_iterations);
    return best_of(frames, [&](input_planes frame) {
        const auto contents = decoder.decode(frame).contents;
        const size_t decoded = std::ranges::count_if(
            contents, [](const auto& content) { return content.has_value(); });
        return format_trial{decoded, decoded == contents.size(),
                            preamble_snr(format.first, frame)};
    });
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
    try {
        return std::visit([&](const auto& own) { return try_scheme(own, frames); },
                          format);
    } catch (const std::invalid_argument&) {
        return {};
    }
}

} // namespace gr::noncoherent
