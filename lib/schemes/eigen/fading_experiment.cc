// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/noise.h"
#include "modem/psk.h"
#include "schemes/eigen/decoder.h"
#include "schemes/eigen/encoder.h"
#include "sim/correlated_fading.h"
#include "sim/trial_loop.h"

#include <gnuradio/noncoherent/simulation.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace gr::noncoherent {

namespace {

frame_layout fading_layout(const fading_experiment& e)
{
    constexpr int rows = 30;
    waveform_settings s;
    s.tile_symbols = in_range("tile_size", e.tile_size, 2, 64);
    s.tile_carriers = 1;
    s.data_symbols = rows * e.tile_size;
    s.order = e.order;
    s.pilot_fraction = in_range("pilot_fraction", e.pilot_fraction, 0.005, 0.5);
    const double tiles =
        in_range("coded_bits", e.coded_bits, 4000, 1e6) /
        ((e.tile_size - 1.0) * psk_bits(e.order) * (1 - e.pilot_fraction));
    s.carriers = static_cast<int>(
        std::max(std::round(tiles / rows), std::ceil(2 / (rows * e.pilot_fraction))));
    return frame_layout(s, false);
}

eigen_options fading_receiver(const fading_experiment& e)
{
    eigen_options options;
    options.demodulator = demodulator_named(e.demodulator);
    options.max_iterations = e.max_iterations;
    options.beams.subbands = 1; // the model's covariance is the same on every carrier
    options.beams.method =
        e.modes.empty() ? beam_method_named(e.beams) : beam_method::none;
    options.beams.modes =
        e.modes.empty() ? in_range("num_modes", e.num_modes, 0,
                                   std::min<double>(e.array.antennas, max_dimensions))
                        : e.modes.size();
    return options;
}

/// Adds `symbols` to every antenna, under a new channel for each tile.
void add_faded(const frame_layout& layout,
               const std::vector<cfloat>& symbols,
               const correlated_fading& fading,
               double amplitude,
               generator& random,
               plane_buffer& y)
{
    for (size_t tile = 0; tile < layout.rows() * layout.columns(); ++tile) {
        const auto h = fading.draw(random);
        const size_t first =
            layout.position(tile / layout.columns(), tile % layout.columns(), 0);
        for (size_t n = 0; n < h.size(); ++n) {
            const cfloat gain(h[n] * amplitude);
            for (size_t t = 0, at = first; t < layout.tile_size();
                 ++t, at += layout.carriers())
                y[n][at] += gain * symbols[at];
        }
    }
}

} // namespace

trial_results simulate_fading(const fading_experiment& e, const trial_range& trials)
{
    require(e.modes.empty() || !e.interferer_db,
            "an interferer needs the array, not modes");
    const frame_layout layout = fading_layout(e);
    const frame_code code(design_code(e.code, e.code_rate), layout.channel_bits(), 0);
    const eigen_encoder encoder(layout, code);
    eigen_decoder decoder(layout, code, fading_receiver(e));

    const correlated_fading wanted =
        e.modes.empty() ? correlated_fading(e.array) : correlated_fading(e.modes);
    array_geometry elsewhere = e.array;
    elsewhere.angles = {e.interferer_angle};
    const correlated_fading unwanted(elsewhere);
    const double interferer = std::sqrt(
        from_db(in_range("interferer_db", e.interferer_db.value_or(0), -100, 80)));

    const double bits = 8.0 * code.content_bytes();
    const double symbols =
        e.count_pilots ? layout.size() : layout.data_positions().size();
    const double noise =
        symbols / (bits * from_db(in_range("ebn0_db", e.ebn0_db, -60, 100)));
    const auto points = psk_points(e.order);
    plane_buffer y(wanted.size(), layout.size());

    return run_trials(trials, [&](generator& random) -> trial_results::value_type {
        const byte_string content = random_bytes(code.content_bytes(), random);
        for (cfloat* plane : y.out()) {
            std::fill_n(plane, layout.size(), 0);
            kernels::add_noise(random.next(), 0, noise, {plane, layout.size()});
        }
        add_faded(layout, encoder.encode(content), wanted, 1, random, y);
        if (e.interferer_db) {
            std::vector<cfloat> other(layout.size());
            for (auto& symbol : other)
                symbol = points[random.below(points.size())];
            add_faded(layout, other, unwanted, interferer, random, y);
        }
        const user_result frame = decoder.decode(y.in(), false).users[0];
        const double ber = bit_error_rate(content, frame.content);
        return {{"ber", ber},
                {"fer", ber > 0 || !frame.crc_ok ? 1 : 0},
                {"bits", bits},
                {"iterations", frame.iterations}};
    });
}

} // namespace gr::noncoherent
