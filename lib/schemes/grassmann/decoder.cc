// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/grassmann/decoder.h"
#include "ofdm/preamble.h"
#include "schemes/repeat_snr.h"
#include "spatial/filter.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>

namespace gr::noncoherent {

namespace {

/// A mode that would count for less than this share of the strongest adds more noise
/// than signal to the one table that serves them all.
constexpr double least_mode_weight = 0.3;

/// A tile with this many times the median energy has been hit by something else. Rayleigh
/// fading alone never gives that.
constexpr float outlier_energy = 50;

/// Weaker users wait for as long as each iteration of a stronger one leaves less than
/// this share of its errors: it is then doing well without them.
constexpr float unaided_pace = 0.8f;

} // namespace

grassmann_decoder::grassmann_decoder(grassmann_frame frame,
                                     std::vector<int> wanted,
                                     int max_iterations)
    : d_frame(std::move(frame)),
      d_wanted(std::move(wanted)),
      d_tiles(d_frame.users().length()),
      d_demapper(d_frame.users(), d_frame.tiles())
{
    d_tiles.locate(d_frame.positions());
    for (int k = 0; k < d_frame.users().users(); ++k)
        d_users.emplace_back(k, d_frame.code(k), d_demapper.bit_slots(k),
                             d_demapper.priors(k).size(), max_iterations);
}

/// The model wants equal, independent antennas in white noise. Each root of the preamble
/// is sent twice, so the difference of its copies is noise and interference, and their
/// sum adds twice the signal. The generalised eigenvectors of the two are then the modes.
void grassmann_decoder::read_modes(input_planes frame)
{
    const size_t carriers = d_frame.carriers(), count = sync_symbols / 2 * carriers;
    const auto known = d_frame.preamble();
    d_sums.resize(frame.size(), count);
    d_differences.resize(frame.size(), count);
    for (size_t n = 0; n < frame.size(); ++n)
        for (size_t i = 0; i < count; ++i) {
            const size_t at = i + i / carriers * carriers;
            const cfloat first = frame[n][at] * std::conj(known[at]),
                         second =
                             frame[n][at + carriers] * std::conj(known[at + carriers]);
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
        if (weight < least_mode_weight)
            break;
        filter.scale_row(modes, std::sqrt(weight));
        antennas += weight;
    }
    filter.resize_rows(modes);
    d_modes.resize(modes, d_frame.elements());
    apply(filter, frame, {known.size(), d_frame.elements() - known.size()},
          d_modes.out());
    d_tiles.read(d_modes.in(), antennas);
    d_tiles.erase_outliers(outlier_energy);
    d_beams = std::move(filter);
}

/// The preamble gives the SNR, but meets the sum of the transmit antennas' channels,
/// whose power is only roughly that which the tiles meet. Where the signal is strong
/// enough to show in the total power, the tiles' own power corrects that.
double grassmann_decoder::measure_snr(input_planes frame) const
{
    const size_t carriers = d_frame.carriers();
    const double antennas = frame.size();
    const double snr = preamble_snr(frame, d_frame.preamble(), carriers, 0, carriers);
    if (snr < std::sqrt(antennas) / 2)
        return std::max(0.01, snr);
    const auto positions = d_frame.positions();
    double of_preamble = 0, of_tiles = 0;
    for (const cfloat* plane : frame) {
        of_preamble += energy(plane, sync_symbols * carriers) / (sync_symbols * carriers);
        float sum = 0;
        for (const int32_t at : positions)
            sum += std::norm(plane[at]);
        of_tiles += sum / static_cast<double>(positions.size());
    }
    // A larger change than this is an interferer's.
    const double ratio = of_tiles / of_preamble;
    const bool plausible = ratio > 0.4 && ratio < 2.5;
    return plausible ? std::max(snr / 4, (antennas + snr) * ratio - antennas) : snr;
}

/// One turbo iteration. A user that has decoded becomes certain, which may let the others
/// move again.
void grassmann_decoder::iterate(int user)
{
    user_decoder& own = d_users[user];
    own.iterate(d_demapper.demap(user));
    if (!own.decoded())
        return own.feed_back(d_demapper.priors(user));
    own.feed_back_decisions(d_demapper.priors(user));
    std::ranges::for_each(d_users, &user_decoder::forget_progress);
}

frame_result grassmann_decoder::decode(input_planes frame, bool hurry)
{
    read_modes(frame);
    const double snr = measure_snr(frame);
    d_demapper.load(d_tiles, to_db(snr / d_tiles.antennas()));
    for (user_decoder& user : d_users)
        user.start(hurry);

    const std::vector<int> order = d_frame.users().by_power();
    int iterations = 0;
    while (!std::ranges::all_of(d_wanted, [&](int k) { return d_users[k].decoded(); }) &&
           !std::ranges::all_of(d_users, &user_decoder::finished))
        for (const int k : order) {
            if (d_users[k].decoded() || d_users[k].out_of_iterations())
                continue;
            iterate(k);
            ++iterations;
            if (!d_users[k].slower_than(unaided_pace))
                break;
        }

    frame_result result;
    for (const int k : d_wanted) {
        result.users.push_back(d_users[k].result(snr * d_frame.users().shares()[k]));
        result.users.back().heard = true; // every frame carries every user
    }
    result.iterations = iterations;
    result.snr = snr;
    return result;
}

void grassmann_decoder::describe(const frame_result&, dictionary& telemetry) const
{
    std::vector<int32_t> decoded;
    for (size_t k = 0; k < d_users.size(); ++k)
        if (d_users[k].decoded())
            decoded.push_back(k);
    telemetry.add("users_ok", pmt::init_s32vector(decoded.size(), decoded))
        .add("modes", d_modes.planes());
}

/// Codewords are subspaces, and make no constellation.
void grassmann_decoder::draw(input_planes, dictionary& picture) const
{
    matrix strongest = d_beams;
    strongest.resize_rows(1);
    picture.add("weights", weights_of(orthonormal_rows(strongest)));
}

} // namespace gr::noncoherent
