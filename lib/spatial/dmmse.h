// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/filter.h"

#include <span>
#include <vector>

namespace gr::noncoherent {

/// The DMMSE correlators of Jacobsen, Barriac and Madhow (2008), equation (17), for one
/// subband: they maximise the share of output power that follows the pilots within each
/// tile, whatever the tile's gain and phase.
class dmmse_trainer
{
public:
    /// @param pilots  `carriers` known symbols per item, 0 where there are none
    ///
    /// Tiles are counted from item 0 and carrier 0, and one that the subband's edge cuts
    /// counts with its part. Throws if the subband holds no pilot.
    dmmse_trainer(std::span<const cfloat> pilots,
                  size_t carriers,
                  size_t tile_symbols,
                  size_t tile_carriers,
                  size_t first_carrier,
                  size_t end_carrier);

    /// All the eigenvalues, and the strongest `count` correlators, with phases that
    /// continue those of the last call. The window starts at `offset`, and `band` is its
    /// subband. Bad samples count as zero.
    const eigenmodes&
    train(input_planes z, size_t offset, const region& band, size_t count);

private:
    /// The matrix A: the mean of p p^H, with p a tile's least-squares channel.
    matrix pilot_covariance(input_planes z, size_t offset) const;
    struct pilot {
        size_t position;
        cfloat weight; ///< conj(x) / sqrt(the tile's energy)
    };

    std::vector<std::vector<pilot>> d_tiles;
    size_t d_pilots = 0;
    eigenmodes d_beams;
};

} // namespace gr::noncoherent
