// SPDX-License-Identifier: GPL-3.0-or-later
#include "diagnosis/frame_monitor.h"
#include "ofdm/frame_layout.h"
#include "ofdm/preamble.h"
#include "spatial/filter.h"
#include "support/bad_samples.h"

#include <algorithm>
#include <complex>
#include <cstddef>
#include <utility>

namespace gr::noncoherent {
namespace {

constexpr size_t preamble_pairs = sync_symbols / 2;

/// A subband has this many carriers for each input. That gives eight differences for each
/// weight, so that a beam fits little of the noise that it is then measured on.
constexpr size_t carriers_per_beam_weight = 4;

/// Half the sum, for a `sign` of 1, or half the difference of each pair of preamble
/// symbols, with the known symbols taken out: [input][pair][carrier].
plane_buffer fold_pairs(input_planes frame, std::span<const cfloat> known, float sign)
{
    const size_t carriers = known.size() / sync_symbols;
    plane_buffer folded(frame.size(), preamble_pairs * carriers);
    for (size_t n = 0; n < frame.size(); ++n) {
        for (size_t i = 0; i < folded.length(); ++i) {
            const size_t first = i + i / carriers * carriers, second = first + carriers;
            folded[n][i] = (frame[n][first] * std::conj(known[first]) +
                            sign * frame[n][second] * std::conj(known[second])) /
                           2.0f;
        }
        zero_bad_samples(folded[n], folded.length());
    }
    return folded;
}

plane_buffer filtered_planes(const matrix& filter, const plane_buffer& planes)
{
    plane_buffer out(filter.rows, planes.length());
    apply(filter, planes.in(), {0, planes.length()}, out.out());
    return out;
}

/// Floats would round large counts, and Python's pmt cannot read 64-bit integer vectors.
pmt::pmt_t as_counts(const std::vector<double>& values)
{
    return pmt::init_f64vector(values.size(), values);
}

} // namespace

beam_spectrum spectrum_after_beams(input_planes frame, std::span<const cfloat> known)
{
    const size_t carriers = known.size() / sync_symbols;
    plane_buffer sums = fold_pairs(frame, known, 1);
    plane_buffer differences = fold_pairs(frame, known, -1);
    if (frame.size() > max_dimensions) {
        plane_buffer scratch;
        const matrix strongest =
            dominant_subspace(sums.in(), {0, sums.length()}, max_dimensions, scratch);
        sums = filtered_planes(strongest, sums);
        differences = filtered_planes(strongest, differences);
    }

    const size_t subbands =
        std::max<size_t>(1, carriers / (carriers_per_beam_weight * sums.planes()));
    plane_buffer sum(1, sums.length()), difference(1, sums.length());
    for (size_t b = 0; b < subbands; ++b) {
        const region band = subband_region(b, subbands, preamble_pairs, carriers);
        matrix beam = decompose(sum_of_products(sums.in(), band),
                                whitener(sum_of_products(differences.in(), band)))
                          .filter;
        beam.resize_rows(1);
        beam = orthonormal_rows(beam);
        apply(beam, sums.in(), band, sum.out());
        apply(beam, differences.in(), band, difference.out());
    }

    // Half the sum holds the signal and half the noise, and half the difference the rest.
    beam_spectrum result{std::vector<double>(carriers), std::vector<double>(carriers)};
    for (size_t i = 0; i < sum.length(); ++i) {
        const double half_noise = std::norm(difference[0][i]);
        result.total[i % carriers] +=
            (std::norm(sum[0][i]) + half_noise) / preamble_pairs;
        result.residual[i % carriers] += 2 * half_noise / preamble_pairs;
    }
    return result;
}

frame_monitor::frame_monitor(const waveform& format)
    : d_preamble(frame_layout(format.settings()).background())
{
    d_preamble.resize(sync_symbols * format.settings().carriers);
}

pmt::pmt_t frame_monitor::describe(const received_frame& frame,
                                   const pmt::pmt_t& telemetry)
{
    for (const auto& [user, bytes] : frame.packets) {
        d_users[user].bytes += bytes.size();
        d_bytes += bytes.size();
    }
    std::vector<double> users, frames_ok, bytes;
    for (const user_result& own : frame.result.users) {
        user_totals& totals = d_users[own.user];
        totals.frames_ok += own.crc_ok ? 1 : 0;
        users.push_back(own.user);
        frames_ok.push_back(totals.frames_ok);
        bytes.push_back(totals.bytes);
    }
    auto [total, residual] = spectrum_after_beams(frame.preamble.in(), d_preamble);
    return dictionary(telemetry)
        .add_all(frame.drawing)
        .add("bytes", d_bytes)
        .add("frames_shed", frame.counts.frames_shed)
        .add("users", as_counts(users))
        .add("user_frames_ok", as_counts(frames_ok))
        .add("user_bytes", as_counts(bytes))
        .add("after_db", to_db(std::move(total)))
        .add("residual_db", to_db(std::move(residual)));
}

} // namespace gr::noncoherent
