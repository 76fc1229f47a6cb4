// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/grassmann/frame.h"
#include "ofdm/frame_layout.h"

#include "schemes/grassmann/demapper.h"
#include "support/generator.h"
#include "support/require.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>
#include <string>
#include <vector>

namespace gr::noncoherent {

namespace {

/// The symbols of the rectangle of T elements that reaches least far beyond the
/// waveform's tile, over which the channel is known to hold still.
size_t codeword_symbols(const waveform_settings& s, size_t T)
{
    const auto reach = [&](size_t symbols) {
        return std::max(symbols * s.tile_carriers, T / symbols * s.tile_symbols);
    };
    size_t best = 1;
    for (size_t symbols = 2; symbols <= T; ++symbols)
        if (T % symbols == 0 && reach(symbols) <= reach(best))
            best = symbols;
    return best;
}

/// With Gray labels the demapper's EXIT curve rises gently, which an 8-state code fits.
code_design grassmann_code(const waveform_settings& s)
{
    if (s.code != "default")
        return design_code(s.code, s.code_rate);
    // Near 7/8 the puncturing would share that code's period of 7, and leave an error
    // floor.
    const auto units = static_cast<int>(std::lround(s.code_rate * rate_unit));
    return {units > 720 ? kernels::recursive_16 : kernels::recursive_8, units, 48};
}

} // namespace

grassmann_frame::grassmann_frame(const waveform_settings& s, const superposition& users)
    : d_users(users),
      d_carriers(s.carriers),
      d_elements((preamble_length(s) + s.data_symbols) * d_carriers)
{
    place_tiles(s);
    require(users.hypotheses() <= 4096,
            "a link takes at most 4,096 hypotheses (the product of the codebooks' "
            "sizes); use fewer users or smaller codebooks");
    require(users.hypotheses() * tiles() <= 1 << 26,
            "the frame is too long for codebooks this large; lower data_symbols");
    for (int k = 0; k < users.users(); ++k) {
        const grassmann_codebook& book = users.codebooks()[k];
        require(std::has_single_bit(static_cast<unsigned>(book.points())),
                "a link needs codebooks whose size is a power of two, not " +
                    std::to_string(book.points()));
        require(users.shares()[k] > 0, "every user of a link needs a share of the power");
        d_codes.emplace_back(grassmann_code(s), tiles() * label_bits(book),
                             s.link_id + 16 * k);
    }

    d_preamble = frame_layout(s).background();
    d_preamble.resize(preamble_length(s) * d_carriers);

    // Equal preambles would form a beam, with nulls. Cyclic delays a sample or so apart
    // make them orthogonal over the band.
    const int antennas = users.antennas();
    for (int m = 0; m < antennas; ++m)
        for (int column = 0; column < s.carriers; ++column)
            d_shifts.push_back(phasor(((antennas - 1) / 2.0 - m) *
                                      carrier_frequency(column, s.carriers) /
                                      s.carriers));

    // A codebook's mean would add up to a peak in time. Turning each column prevents
    // that, and to the receiver it is only another channel.
    generator random = format_generator(sequence::known_symbols, s.link_id + 16);
    const auto scale = static_cast<float>(std::sqrt(antennas / users.mean_power()));
    d_turns.resize(tiles() * antennas);
    for (cfloat& turn : d_turns)
        turn = scale * phasor(random.below(4) / 4.0);
}

/// Tiles are counted outward from DC, which none straddles. Elements left over stay
/// empty.
void grassmann_frame::place_tiles(const waveform_settings& s)
{
    const size_t T = d_users.length(), height = codeword_symbols(s, T),
                 width = T / height;
    const size_t margin = d_carriers / 2 % width;
    for (size_t row = 0; row + height <= static_cast<size_t>(s.data_symbols);
         row += height)
        for (size_t column = margin; column + margin < d_carriers; column += width)
            for (size_t t = 0; t < T; ++t)
                d_positions.push_back((preamble_length(s) + row + t % height) *
                                          d_carriers +
                                      column + t / height);
}

void grassmann_frame::encode(std::span<const byte_string> contents,
                             plane_buffer& planes) const
{
    const size_t K = d_users.users(), T = d_users.length(), M = d_users.antennas();
    std::vector<uint8_t> indices(tiles() * K);
    for (size_t k = 0; k < K; ++k) {
        const std::vector<uint8_t> bits = d_codes[k].encode(contents[k]);
        const size_t width = label_bits(d_users.codebooks()[k]);
        for (size_t at = k, i = 0; at < indices.size(); at += K)
            for (size_t bit = 0; bit < width; ++bit)
                indices[at] = 2 * indices[at] + bits[i++];
    }

    planes.resize(M, d_elements);
    for (size_t m = 0; m < M; ++m) {
        std::fill_n(planes[m], d_elements, 0);
        for (size_t i = 0; i < d_preamble.size(); ++i)
            planes[m][i] = d_preamble[i] * d_shifts[m * d_carriers + i % d_carriers];
    }
    std::vector<cfloat> sum(T * M);
    for (size_t tile = 0; tile < tiles(); ++tile) {
        d_users.superpose(&indices[tile * K], sum.data());
        for (size_t t = 0; t < T; ++t)
            for (size_t m = 0; m < M; ++m)
                planes[m][d_positions[tile * T + t]] =
                    sum[t * M + m] * d_turns[tile * M + m];
    }
}

std::vector<size_t> grassmann_frame::content_bytes() const
{
    std::vector<size_t> sizes(d_codes.size());
    std::ranges::transform(d_codes, sizes.begin(), &frame_code::content_bytes);
    return sizes;
}

} // namespace gr::noncoherent
