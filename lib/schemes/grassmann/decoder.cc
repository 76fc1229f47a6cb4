// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/grassmann/decoder.h"
#include "ofdm/preamble.h"
#include "spatial/filter.h"
#include "support/require.h"

#include <algorithm>

namespace gr::noncoherent {

grassmann_decoder::grassmann_decoder(grassmann_frame frame,
                                     const std::vector<int>& wanted,
                                     int max_iterations)
    : d_frame(std::move(frame)),
      d_wanted(wanted.empty() ? d_frame.users().by_power() : wanted),
      d_max_iterations(in_range("max_iterations", max_iterations, 1, 1000)),
      d_tiles(d_frame.users().length()),
      d_demapper(d_frame.users(), d_frame.tiles())
{
    const int users = d_frame.users().users();
    for (const int user : d_wanted) {
        require_range("user", user, 0, users - 1);
        require(std::count(d_wanted.begin(), d_wanted.end(), user) == 1,
                "user " + std::to_string(user) + " is named twice");
    }
    d_tiles.locate(d_frame.positions());
    for (int k = 0; k < users; ++k) {
        const auto slots = d_demapper.bit_slots(k);
        d_layers.push_back(
            {slots, {d_frame.code(k).code(), slots, d_demapper.priors(k).size()}, {}});
    }
}

/// The model wants equal, independent antennas in white noise. Each root of the preamble
/// is sent twice, so the difference of its copies is noise and interference, and their
/// sum adds twice the signal. The generalised eigenvectors of the two are then the modes.
void grassmann_decoder::read_modes(input_planes cells)
{
    const size_t carriers = d_frame.carriers(), count = sync_symbols / 2 * carriers;
    const auto known = d_frame.preamble();
    d_sums.resize(cells.size(), count);
    d_differences.resize(cells.size(), count);
    for (size_t n = 0; n < cells.size(); ++n)
        for (size_t i = 0; i < count; ++i) {
            const size_t at = i + i / carriers * carriers;
            const cfloat first = cells[n][at] * std::conj(known[at]),
                         second =
                             cells[n][at + carriers] * std::conj(known[at + carriers]);
            d_sums[n][i] = first + second;
            d_differences[n][i] = first - second;
        }
    const matrix total = mean_covariance(d_sums.in(), {0, count});
    matrix noise = mean_covariance(d_differences.in(), {0, count}), floor = total;
    floor.keep_diagonal();
    noise.add(floor, 1e-5);
    auto [values, filter] = decompose(total, whitener(noise));

    // Along a codeword, a mode's density has the factor g / (1 + g), where g is its SNR
    // there. One table serves all modes if each is scaled by that, and counts for as
    // much.
    const auto share = [&, spread = 1.0 * d_tiles.length() /
                                    d_frame.users().antennas()](double value) {
        const double gain = spread * std::max(1e-3, (value - 1) / 2);
        return gain / (1 + gain);
    };
    size_t modes = 0;
    double antennas = 0;
    for (; modes < std::min(values.size(), max_dimensions); ++modes) {
        const double weight = share(values[modes]) / share(values[0]);
        if (weight < 0.3)
            break;
        filter.scale_row(modes, std::sqrt(weight));
        antennas += weight;
    }
    filter.resize_rows(modes);
    d_modes.resize(modes, d_frame.cells());
    apply(filter, cells, {known.size(), d_frame.cells() - known.size()}, d_modes.out());
    d_tiles.read(d_modes.in(), antennas);
    d_tiles.erase_outliers(50);
}

std::optional<byte_string> grassmann_decoder::iterate(int user)
{
    layer& own = d_layers[user];
    const frame_code& code = d_frame.code(user);
    const std::span<float> priors = d_demapper.priors(user);
    own.progress.record(own.decoder.decode(d_demapper.demap(user)));
    ++own.iterations;

    byte_string content(code.code().data_bytes());
    if (own.progress.promising()) {
        own.decoder.decisions(content);
        if (code.open(content)) {
            const std::vector<uint8_t> bits = code.encode(content);
            for (size_t i = 0; i < bits.size(); ++i)
                priors[own.slots[i]] =
                    bits[i] ? 1 / kernels::max_odds : kernels::max_odds;
            return content;
        }
    }
    own.decoder.feed_back(priors);
    return std::nullopt;
}

bool grassmann_decoder::exhausted(int user) const
{
    const layer& own = d_layers[user];
    return own.iterations >= d_max_iterations ||
           (own.progress.stalled(3, 0.99f) && !own.progress.promising());
}

decoded_layers grassmann_decoder::decode(input_planes cells)
{
    read_modes(cells);
    decoded_layers result;
    result.snr = from_db(d_demapper.load(d_tiles).snr_db) * d_tiles.antennas();
    result.modes = d_modes.planes();
    result.contents.resize(d_layers.size());
    for (layer& each : d_layers) {
        each.decoder.reset();
        each.progress = {};
        each.iterations = 0;
    }

    const std::vector<int> order = d_frame.users().by_power();
    const auto done = [&](int k) { return result.contents[k].has_value(); };
    const auto finished = [&](int k) { return done(k) || exhausted(k); };
    while (!std::all_of(d_wanted.begin(), d_wanted.end(), done) &&
           !std::all_of(order.begin(), order.end(), finished))
        for (const int k : order) {
            if (done(k) || d_layers[k].iterations >= d_max_iterations)
                continue;
            result.contents[k] = iterate(k);
            ++result.iterations;
            if (done(k))
                for (layer& each : d_layers)
                    each.progress = {};
            // Weaker users wait for as long as a stronger one does well without them.
            if (done(k) || !d_layers[k].progress.stalled(1, 0.8f))
                break;
        }
    return result;
}

} // namespace gr::noncoherent
