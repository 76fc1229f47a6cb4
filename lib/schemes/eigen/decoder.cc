// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/eigen/decoder.h"
#include "schemes/repeat_snr.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>

namespace gr::noncoherent {
namespace {

/// Learning the beams again costs several iterations. So it waits until an iteration
/// leaves this share of the errors, and happens only a few times.
constexpr float retraining_pace = 0.7f;
constexpr int max_retrainings = 3;

/// Coherent demodulation is tried if a channel estimate from the known symbols alone
/// keeps this share of the SNR. Soft symbols win back much of the rest.
constexpr double least_coherence = 0.5;

/// On beams that move, a frame is given up once three iterations leave this share of its
/// errors. That saves a third of a failing frame's time, and costs under 0.1 dB.
constexpr float moving_pace = 0.95f;

/// Beams that gain this many bits for each symbol over the tracker are removing an
/// interferer. Those improve for more turns, before the errors begin to fall. At 1 MS/s,
/// waiting for that gains up to 3 dB.
constexpr double interferer_gain = 0.15;
constexpr int patient_turns = 7;

/// In bits for each symbol. On one still antenna, the two differ by less than this.
constexpr double least_moving_gain = 0.03;

/// Beams that move start with about half the SNR that they end with. With less than this
/// share of the fixed beams', the channel is too fast for the known symbols.
constexpr double least_moving_share = 0.1;

/// Above this SNR, what echoes change between a tile's carriers can pass for noise.
constexpr double snr_limited_by_tiles = 20;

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
    // The paper's receiver has one loop and nothing more.
    const bool as_paper = d_options.beams.method == beam_method::paper ||
                          d_options.demodulator == demodulator_kind::parallel;
    d_user.start(hurry, !as_paper);
    d_demodulator.reset();
    d_beams.train(frame, d_demodulator);
    // Only known symbols can measure the SNR. Soft ones fit the noise too.
    d_mode_snr = mode_snr();
    const double snr = std::reduce(d_mode_snr.begin(), d_mode_snr.end());
    d_coherent = false;

    iterate();
    for (int retrainings = 0; !d_user.finished(); iterate()) {
        if (hurry || as_paper || !retraining_is_due(retrainings))
            continue;
        if (retrainings++ == 0 && decode_coherently(snr))
            break;
        d_beams.retrain(d_demodulator);
        d_user.forget_progress();
    }
    return frame_result({d_user.result(snr)});
}

/// One turn of the turbo loop: a coherent one, if it is given metrics.
void eigen_decoder::iterate(const cfloat* metrics)
{
    if (d_user.started())
        d_user.feed_back(d_demodulator.priors());
    if (metrics)
        d_demodulator.demodulate_coherently(metrics, d_layout.background().data());
    else
        d_demodulator.demodulate();
    d_user.iterate(d_demodulator.extrinsic());
}

/// Each retraining waits longer, for symbols that are better than the last had.
bool eigen_decoder::retraining_is_due(int retrainings) const
{
    return retrainings < max_retrainings &&
           d_user.recent_iterations() >= 2 + 2 * retrainings &&
           d_user.slower_than(retraining_pace);
}

/// Runs the loop on beams that move, or on the tracker's channel, if either is good
/// enough, until it gets no further. Returns whether that is the end of the frame.
bool eigen_decoder::decode_coherently(double snr)
{
    if (!d_tracker)
        d_tracker.emplace(d_layout, d_beams);
    if (!d_moving)
        d_moving.emplace(d_layout);
    const double steady = d_tracker->acquire(),
                 moving = d_moving->acquire(d_beams.inputs());
    const double gain =
        information(d_moving->metrics()) - information(d_tracker->metrics());
    if ((gain > least_moving_gain || d_tracker->moves()) &&
        moving > least_moving_share * snr) {
        decode_in_motion(gain > interferer_gain);
        return true;
    }
    d_coherent = steady > least_coherence * snr;
    if (!d_coherent)
        return false;
    d_user.forget_progress();
    iterate(d_tracker->metrics());
    for (int retrainings = 0; !d_user.finished(); iterate(d_tracker->metrics())) {
        d_tracker->take_symbols(d_demodulator);
        if (retraining_is_due(retrainings)) {
            d_beams.retrain(d_tracker->symbols(), d_demodulator);
            d_user.forget_progress();
            ++retrainings;
        }
        d_tracker->refine();
    }
    d_coherent = d_user.decoded() || d_user.out_of_iterations();
    return d_coherent;
}

/// The bits for each symbol that coherent metrics carry. It is measured on the first
/// symbol of each tile, which is known, and which no estimate of its own channel has
/// used.
double eigen_decoder::information(const cfloat* metrics) const
{
    const auto positions = d_layout.data_positions();
    const int order = d_layout.order();
    const cfloat step = phasor(1.0 / order);
    double doubt = 0;
    for (size_t i = 0; i < positions.size(); i += d_layout.tile_size()) {
        cfloat metric =
            std::conj(d_layout.background()[positions[i]]) * metrics[positions[i]];
        const float right = metric.real();
        float odds = 1;
        for (int point = 1; point < order; ++point)
            odds += std::exp(std::min((metric *= step).real() - right, 10.0f));
        doubt += std::log2(odds);
    }
    return std::log2(order) - doubt * d_layout.tile_size() / positions.size();
}

void eigen_decoder::decode_in_motion(bool patient)
{
    d_coherent = true;
    d_user.forget_progress();
    iterate(d_moving->metrics());
    // New beams cost several iterations, and gain less each time. So each waits longer.
    for (int turn = 1, due = 1; !d_user.finished(); ++turn) {
        if ((!patient || turn > patient_turns) && d_user.slower_than(moving_pace, 3) &&
            !d_user.nearly_right())
            break;
        if (turn == due) {
            d_moving->refine(d_demodulator);
            due += patient ? 1 + turn / 4 : turn;
        }
        iterate(d_moving->metrics());
    }
}

/// Each mode's signal over its noise and interference, as the mean over the band.
std::vector<double> eigen_decoder::mode_snr() const
{
    std::vector<double> snr(d_beams.modes().size());
    const size_t width = d_layout.tile_carriers();
    for (const auto& subband : d_beams.subbands()) {
        const size_t columns = subband.end_column - subband.first_column;
        const double of_tiles = std::reduce(subband.snr.begin(), subband.snr.end());
        double correction = 1;
        if (of_tiles > snr_limited_by_tiles)
            correction = std::max(
                1.0, preamble_snr(d_beams.modes().first(subband.snr.size()),
                                  d_layout.background(), d_layout.carriers(),
                                  subband.first_column * width, columns * width) /
                         of_tiles);
        for (size_t l = 0; l < subband.snr.size(); ++l)
            snr[l] += correction * subband.snr[l] * columns / d_layout.columns();
    }
    return snr;
}

void eigen_decoder::describe(const frame_result&, dictionary& telemetry) const
{
    telemetry.add("mode_snr_db", to_db(d_mode_snr))
        .add("coherent", d_coherent)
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
/// Each is divided by its tile's power. Echoes make that differ across the band, which
/// would stretch the clusters into arms.
std::vector<cfloat> eigen_decoder::phase_steps(input_planes planes) const
{
    const auto positions = d_layout.data_positions();
    const size_t T = d_layout.tile_size();
    return scatter_plot(positions.size() / T, [&](size_t tile) {
        const size_t step = tile * T + tile % (T - 1);
        cfloat sum = 0;
        float power = 0;
        for (const cfloat* plane : planes) {
            sum += std::conj(plane[positions[step]]) * plane[positions[step + 1]];
            for (const int32_t at : positions.subspan(tile * T, T))
                power += std::norm(plane[at]);
        }
        return sum / power;
    });
}

} // namespace gr::noncoherent
