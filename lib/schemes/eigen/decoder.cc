// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/eigen/decoder.h"
#include "schemes/turbo_progress.h"
#include "support/require.h"

namespace gr::noncoherent {

eigen_decoder::eigen_decoder(const waveform_settings& s, const decoder_options& options)
    : eigen_decoder(
          frame_layout(s), frame_code(s, frame_layout(s).channel_bits()), options)
{
}

eigen_decoder::eigen_decoder(const frame_layout& layout,
                             const frame_code& code,
                             const decoder_options& options)
    : d_options(options),
      d_layout(layout),
      d_code(code),
      d_beams(d_layout, options.beams),
      d_demodulator(layout.order(),
                    layout.tile_size(),
                    layout.data_positions(),
                    options.demodulator),
      d_decoder(d_code.code(), d_demodulator.bit_slots(), d_demodulator.priors().size())
{
    require_range("max_iterations", options.max_iterations, 1, 1000);
}

bool eigen_decoder::open(decoded_frame& result) const
{
    result.content.resize(d_code.code().data_bytes());
    d_decoder.decisions(result.content);
    return d_code.open(result.content);
}

decoded_frame eigen_decoder::decode(input_planes frame, bool hurry)
{
    // The paper's receiver does not retrain, and its soft symbols come from one mode
    // alone.
    const bool papers = d_options.beams.method == beam_method::paper ||
                        d_options.demodulator == demodulator_kind::parallel;
    const int max_retrainings = papers || hurry ? 0 : 3;
    const int max_iterations =
        hurry ? std::min(3, d_options.max_iterations) : d_options.max_iterations;
    d_demodulator.reset();
    d_decoder.reset();
    d_beams.train(frame, d_demodulator);

    decoded_frame result;
    turbo_progress progress;
    for (int trained_at = 0;;) {
        d_demodulator.demodulate();
        progress.record(d_decoder.decode(d_demodulator.extrinsic()));
        result.iterations = progress.iterations();
        const int since_training = result.iterations - trained_at;

        const bool hopeless =
            since_training > 4 && progress.stalled(4, 0.995f) && !progress.promising();
        const bool last = hopeless || result.iterations == max_iterations;
        result.crc_ok = (last || progress.promising()) && open(result);
        if (result.crc_ok || last)
            break;

        // Retraining costs several iterations, so it waits until they gain little; and
        // each one waits longer, for symbols that are better than the last one had.
        if (result.retrainings < max_retrainings &&
            since_training >= 2 + 2 * result.retrainings && progress.stalled(1, 0.7f)) {
            d_beams.retrain(d_demodulator);
            trained_at = result.iterations;
            ++result.retrainings;
        }
        d_decoder.feed_back(d_demodulator.priors());
    }
    describe_beams(result);
    return result;
}

void eigen_decoder::describe_beams(decoded_frame& result) const
{
    result.subbands = d_beams.subbands().size();
    result.mode_snr.resize(d_beams.modes().size());
    for (const auto& subband : d_beams.subbands())
        for (size_t l = 0; l < subband.snr.size(); ++l)
            result.mode_snr[l] += subband.snr[l] *
                                  (subband.end_column - subband.first_column) /
                                  d_layout.columns();
}

std::vector<cfloat> eigen_decoder::constellation(input_planes planes, size_t count) const
{
    const auto positions = d_layout.data_positions();
    const size_t T = d_layout.tile_size(), tiles = positions.size() / T;
    std::vector<cfloat> points(std::min(count, tiles));
    float magnitudes = 1e-30f;
    for (size_t i = 0; i < points.size(); ++i) {
        const size_t step = i * tiles / points.size() * T + i % (T - 1);
        for (const cfloat* plane : planes)
            points[i] += std::conj(plane[positions[step]]) * plane[positions[step + 1]];
        if (!std::isfinite(std::abs(points[i])))
            points[i] = 0;
        magnitudes += std::abs(points[i]);
    }
    for (auto& point : points)
        point = point / magnitudes * static_cast<float>(points.size());
    return points;
}

} // namespace gr::noncoherent
