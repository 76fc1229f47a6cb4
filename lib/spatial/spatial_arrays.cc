// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/dmmse.h"
#include "spatial/eigenbeams.h"
#include "support/require.h"

#include <gnuradio/noncoherent/spatial_arrays.h>

#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

sample_array rows_in(const std::vector<cfloat>& values, size_t columns)
{
    sample_array rows;
    for (auto row = values.begin(); row != values.end(); row += columns)
        rows.emplace_back(row, row + columns);
    return rows;
}

std::vector<cfloat> flattened(const sample_view& array)
{
    std::vector<cfloat> values;
    for (const cfloat* row : array.rows)
        values.insert(values.end(), row, row + array.length);
    return values;
}

size_t antennas_of(const sample_view& samples)
{
    return in_range("the number of antennas", samples.rows.size(), 1, max_antennas);
}

} // namespace

sample_array covariance(const sample_view& samples)
{
    const size_t antennas = antennas_of(samples);
    require(samples.length > 0, "a covariance needs at least one sample");
    const matrix mean = mean_covariance(samples.rows, {0, samples.length});
    return rows_in({mean.entries.begin(), mean.entries.end()}, antennas);
}

beam_set eigenbeams(const sample_view& covariance, int num_modes)
{
    const size_t antennas = antennas_of(covariance);
    require(covariance.length == antennas,
            "a covariance is square, not " + std::to_string(antennas) + " x " +
                std::to_string(covariance.length) + "; take covariance(samples) first");
    require_range("num_modes", num_modes, 0, antennas);
    eigenbeam_tracker beams(antennas, num_modes == 0 ? antennas : num_modes);
    beams.update(flattened(covariance).data());
    return {beams.eigenvalues(), rows_in(weights_of(beams.filter()), antennas)};
}

beam_set dmmse_weights(const sample_view& symbols,
                       const sample_view& pilots,
                       int tile_symbols,
                       int tile_carriers,
                       int num_outputs)
{
    const size_t antennas = antennas_of(symbols), carriers = pilots.length;
    require(symbols.length == pilots.rows.size() * carriers,
            "each antenna must have as many symbols and carriers as the pilots");
    require_range("tile_symbols", tile_symbols, 1, pilots.rows.size());
    require_range("tile_carriers", tile_carriers, 1, carriers);
    dmmse_trainer trainer(flattened(pilots), carriers, tile_symbols, tile_carriers, 0,
                          carriers);
    const eigenmodes& beams =
        trainer.train(symbols.rows, 0, {0, symbols.length},
                      in_range("num_outputs", num_outputs, 1, antennas));
    return {beams.values, rows_in(weights_of(beams.filter), antennas)};
}

} // namespace gr::noncoherent
