// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/dmmse.h"
#include "support/require.h"

#include <cmath>
#include <complex>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {

dmmse_trainer::dmmse_trainer(std::span<const cfloat> pilots,
                             size_t carriers,
                             size_t tile_symbols,
                             size_t tile_carriers,
                             size_t first_carrier,
                             size_t end_carrier)
{
    std::map<std::pair<size_t, size_t>, std::vector<pilot>> tiles;
    for (size_t item = 0; item < pilots.size() / carriers; ++item)
        for (size_t carrier = first_carrier; carrier < end_carrier; ++carrier) {
            const size_t position = item * carriers + carrier;
            require(!is_bad(pilots[position]), "pilots must be finite");
            if (pilots[position] != 0.0f)
                tiles[{item / tile_symbols, carrier / tile_carriers}].push_back(
                    {position, std::conj(pilots[position])});
        }
    require(!tiles.empty(),
            "pilots has none on carriers " + std::to_string(first_carrier) + " to " +
                std::to_string(end_carrier - 1) + "; each of the subbands needs some");

    for (auto& [corner, tile] : tiles) {
        double tile_energy = 0;
        for (const auto& symbol : tile)
            tile_energy += std::norm(cdouble(symbol.weight));
        for (auto& symbol : tile)
            symbol.weight /= static_cast<float>(std::sqrt(tile_energy));
        d_pilots += tile.size();
        d_tiles.push_back(std::move(tile));
    }
}

matrix dmmse_trainer::pilot_covariance(input_planes z, size_t offset) const
{
    plane_buffer channels(z.size(), d_tiles.size());
    for (size_t n = 0; n < z.size(); ++n)
        for (size_t i = 0; i < d_tiles.size(); ++i)
            for (const auto& [position, weight] : d_tiles[i])
                if (!is_bad(z[n][offset + position]))
                    channels[n][i] += weight * z[n][offset + position];
    matrix sums = sum_of_products(channels.in(), {0, d_tiles.size()});
    sums.scale(1.0 / d_pilots);
    return sums;
}

const eigenmodes&
dmmse_trainer::train(input_planes z, size_t offset, const region& band, size_t count)
{
    eigenmodes beams =
        decompose(pilot_covariance(z, offset), whitener(mean_covariance(z, band)));
    beams.filter.resize_rows(count);
    continue_phases(beams.filter, d_beams.filter);
    return d_beams = std::move(beams);
}

} // namespace gr::noncoherent
