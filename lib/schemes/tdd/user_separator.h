// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <span>
#include <string_view>
#include <vector>

namespace gr::noncoherent {

enum class separation { mrc, zf, mmse };

/// Throws for another name, and for "zf" with fewer antennas than users.
separation separation_named(std::string_view name, int antennas, int users);

/// Linear multi-user combining, with a channel matrix H of its own on each carrier:
/// x = A H^H y, where A inverts the diagonal of H^H H (mrc), all of it (zf), or that plus
/// the noise (mmse). Each output is scaled to hold its user's symbol with unit gain.
/// Symbols have unit power. The loops run along the carriers.
class user_separator
{
public:
    user_separator(size_t antennas, size_t carriers, separation method);

    /// @param channel  [antenna][carrier] for each user. It must outlive the calls below.
    /// @param noise    the power on each antenna and carrier
    void set_channel(input_planes channel, float noise);

    /// One symbol of each antenna to one of each user. A user with no channel gets zeros.
    /// @param turns  for each user, the phasor by which its channel has turned since it
    ///               was set. Empty for none.
    void combine(input_planes y, output_planes out, std::span<const cfloat> turns = {});

    /// For each carrier, the user's power over that of the noise and the other users.
    std::span<const float> sinr(size_t user) const
    {
        return std::span(d_sinr).subspan(user * d_carriers, d_carriers);
    }

    /// Writes [antenna][carrier] of the user's column of H A, which is conjugated to
    /// combine. For mrc it is the channel, unscaled.
    void beam(size_t user, cfloat* weights) const;

private:
    cfloat* entry(size_t i, size_t j) { return d_inverse[i * d_channel.size() + j]; }
    void match(float noise);
    void invert(float noise);
    void eliminate(size_t pivot);

    size_t d_antennas, d_carriers;
    separation d_method;
    input_planes d_channel;
    plane_buffer d_inverse; ///< H^H H, and then A in its place
    plane_buffer d_matched;
    std::vector<float> d_sinr, d_scale, d_loading;
};

} // namespace gr::noncoherent
