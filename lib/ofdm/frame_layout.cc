// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame_layout.h"
#include "support/generator.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <vector>

namespace gr::noncoherent {

frame_layout::frame_layout(const waveform_settings& s, bool with_preamble)
    : d_tile_symbols(s.tile_symbols),
      d_tile_carriers(s.tile_carriers),
      d_rows(((with_preamble ? preamble_length(s) : 0) + s.data_symbols) /
             s.tile_symbols),
      d_columns(s.carriers / s.tile_carriers),
      d_bits(std::countr_zero(static_cast<unsigned>(s.order)))
{
    place_pilot_tiles(s);
    draw_symbols(s);
    if (with_preamble)
        write_preamble(s);
    for (size_t row = 0; row < d_rows; ++row)
        for (size_t column = 0; column < d_columns; ++column)
            for (size_t t = 0; t < tile_size() && !is_known(row, column); ++t)
                d_data.push_back(position(row, column, t));
}

/// Pilot tiles are dealt evenly over the rows. Their columns advance by the golden
/// section of the band, which spreads any run of them evenly over the carriers.
void frame_layout::place_pilot_tiles(const waveform_settings& s)
{
    const size_t data_rows = s.data_symbols / d_tile_symbols,
                 first_row = d_rows - data_rows;
    d_known.assign(first_row * d_columns, true);
    d_known.resize(d_rows * d_columns, false);

    const size_t per_10000 = std::lround(s.pilot_fraction * 10000);
    const size_t count = (data_rows * d_columns * per_10000 + 5000) / 10000;
    size_t stride = d_columns * 382 / 1000;
    while (std::gcd(stride, d_columns) != 1)
        ++stride;
    const size_t start =
        format_generator(sequence::pilot_columns, s.link_id).below(d_columns);
    for (size_t j = 0; j < count; ++j)
        d_known[(first_row + j * data_rows / count) * d_columns +
                (start + j * stride) % d_columns] = true;
}

void frame_layout::draw_symbols(const waveform_settings& s)
{
    generator random = format_generator(sequence::known_symbols, s.link_id);
    d_background.resize(size());
    for (auto& symbol : d_background)
        symbol = phasor(static_cast<double>(random.below(s.order)) / s.order);
}

void frame_layout::write_preamble(const waveform_settings& s)
{
    const preamble_roots roots(s);
    for (int symbol = 0; symbol < sync_symbols; ++symbol)
        for (int column = 0; column < s.carriers; ++column) {
            const int k = carrier_frequency(column, s.carriers);
            d_background[symbol * s.carriers + column] =
                zadoff_chu(symbol < 2 ? roots.first : roots.second, k, roots.length) *
                phasor(static_cast<double>(symbol % 2 * k * s.cyclic_prefix) /
                       s.fft_size);
        }
    // This is what the header's first symbol becomes once its signs are taken out.
    if (reserved_symbols(s) > sync_symbols)
        std::copy_n(&d_background[(sync_symbols - 1) * s.carriers], s.carriers,
                    &d_background[sync_symbols * s.carriers]);
}

int32_t frame_layout::position(size_t row, size_t column, size_t t) const
{
    const size_t carrier = t / d_tile_symbols, step = t % d_tile_symbols;
    const size_t symbol = carrier % 2 == 0 ? step : d_tile_symbols - 1 - step;
    return (row * d_tile_symbols + symbol) * carriers() + column * d_tile_carriers +
           carrier;
}

std::vector<cfloat> frame_layout::pilots() const
{
    std::vector<cfloat> plane = d_background;
    for (const int32_t at : d_data)
        plane[at] = 0;
    return plane;
}

} // namespace gr::noncoherent
