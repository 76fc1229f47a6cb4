// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/multiuser/fading_model.h"
#include "support/generator.h"

#include <span>
#include <vector>

namespace gr::noncoherent {

/// Draws the statistics of pairs whose symbols have mean power `power` on each antenna,
/// and whose conj(before) now has mean `means[i]`. The sums over the antennas have a
/// complex Wishart distribution, so three numbers make a pair on any array.
void draw_pairs(std::span<const cfloat> means,
                double power,
                size_t antennas,
                generator& random,
                pair_statistics& pairs);

/// Users heard over Rayleigh fading that is independent between antennas and users.
struct rayleigh_uplink {
    size_t antennas;
    std::vector<double> powers;
    double noise;

    /// Of users and noise together.
    double power() const;

    /// With a new channel for each pair. `steps` is [user][pair].
    void fade_by_pair(const std::vector<std::vector<cfloat>>& steps,
                      generator& random,
                      pair_statistics& pairs) const;

    /// With one channel for all of `symbols`, which is [user][symbol]. A patch is made
    /// when it is asked for, and comes out the same each time.
    patch_reader fade_by_burst(std::vector<std::vector<cfloat>> symbols,
                               generator& random) const;
};

} // namespace gr::noncoherent
