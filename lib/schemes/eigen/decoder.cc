// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/eigen/decoder.h"

#include <numeric>

namespace gr::noncoherent {
namespace {

/// Learning the beams again costs several iterations. So it waits until an iteration
/// leaves this share of the errors, and happens only a few times.
constexpr float retraining_pace = 0.7f;
constexpr int max_retrainings = 3;

} // namespace

eigen_decoder::eigen_decoder(const frame_layout& layout,
                             const frame_code& code,
                             const eigen_options& options)
    : d_options(options),
      d_layout(layout),
      d_beams(d_layout, options.beams),
      d_demodulator(layout.order(),
                    layout.tile_size(),
                    layout.data_positions(),
                    options.demodulator),
      d_user(0,
             code,
             d_demodulator.bit_slots(),
             d_demodulator.priors().size(),
             options.max_iterations)
{
}

frame_result eigen_decoder::decode(input_planes frame, bool hurry)
{
    // The paper's receiver does not retrain, and its soft symbols come from one mode
    // alone.
    const bool may_retrain = !hurry && d_options.beams.method != beam_method::paper &&
                             d_options.demodulator != demodulator_kind::parallel;
    d_user.start(hurry);
    d_demodulator.reset();
    d_beams.train(frame, d_demodulator);
    for (int retrainings = 0;; d_user.feed_back(d_demodulator.priors())) {
        d_demodulator.demodulate();
        d_user.iterate(d_demodulator.extrinsic());
        if (d_user.finished())
            break;
        // Each retraining waits longer, for symbols that are better than the last had.
        if (may_retrain && retrainings < max_retrainings &&
            d_user.recent_iterations() >= 2 + 2 * retrainings &&
            d_user.slower_than(retraining_pace)) {
            d_beams.retrain(d_demodulator);
            d_user.forget_progress();
            ++retrainings;
        }
    }
    const std::vector<double> snr = mode_snr();
    return frame_result({d_user.result(std::reduce(snr.begin(), snr.end()))});
}

/// Each mode's signal over its noise and interference, as the mean over the band.
std::vector<double> eigen_decoder::mode_snr() const
{
    std::vector<double> snr(d_beams.modes().size());
    for (const auto& subband : d_beams.subbands())
        for (size_t l = 0; l < subband.snr.size(); ++l)
            snr[l] += subband.snr[l] * (subband.end_column - subband.first_column) /
                      d_layout.columns();
    return snr;
}

void eigen_decoder::describe(const frame_result&, dictionary& telemetry) const
{
    telemetry.add("mode_snr_db", to_db(mode_snr()))
        .add("modes", d_beams.modes().size())
        .add("subbands", d_beams.subbands().size())
        .add("eigenvalues", d_beams.input_eigenvalues());
}

void eigen_decoder::draw(input_planes frame, dictionary& picture) const
{
    picture.add("weights", d_beams.strongest_weights())
        .add("before", phase_steps(frame.first(1)))
        .add("after", phase_steps(d_beams.modes()));
}

/// One step of each data tile, summed over the planes: differential PSK's constellation.
std::vector<cfloat> eigen_decoder::phase_steps(input_planes planes) const
{
    const auto positions = d_layout.data_positions();
    const size_t T = d_layout.tile_size();
    return scatter_plot(positions.size() / T, [&](size_t tile) {
        const size_t step = tile * T + tile % (T - 1);
        cfloat sum = 0;
        for (const cfloat* plane : planes)
            sum += std::conj(plane[positions[step]]) * plane[positions[step + 1]];
        return sum;
    });
}

} // namespace gr::noncoherent
