// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/serial_decoder.h"
#include "schemes/grassmann/demapper.h"
#include "schemes/grassmann/frame.h"
#include "schemes/turbo_progress.h"

#include <optional>

namespace gr::noncoherent {

struct decoded_layers {
    std::vector<std::optional<byte_string>> contents; ///< of each user whose CRC is right
    int iterations = 0;                               ///< of all users' decoders together
    double snr = 0;   ///< of all users together, summed over the modes
    size_t modes = 0; ///< spatial modes that were used
};

/// A frame's subcarriers to its users' contents. Every user's decoder feeds one demapper,
/// so each helps the others, whether or not this receiver wants it and whether or not it
/// succeeds.
class grassmann_decoder
{
public:
    /// @param wanted          the users after whose success it stops; empty for all
    /// @param max_iterations  for each user
    grassmann_decoder(grassmann_frame frame,
                      const std::vector<int>& wanted,
                      int max_iterations);

    const grassmann_frame& frame() const { return d_frame; }
    const std::vector<int>& wanted() const { return d_wanted; }

    /// `cells` has a plane of [symbol][carrier] for each antenna, at any level.
    decoded_layers decode(input_planes cells);

private:
    struct layer {
        std::vector<int32_t> slots;
        serial_decoder decoder;
        turbo_progress progress; ///< since another user last succeeded
        int iterations = 0;
    };

    void read_modes(input_planes cells);

    /// One turbo iteration. Returns the content once its CRC is right.
    std::optional<byte_string> iterate(int user);
    bool exhausted(int user) const;

    grassmann_frame d_frame;
    std::vector<int> d_wanted;
    int d_max_iterations;
    tile_batch d_tiles;
    grassmann_demapper d_demapper;
    std::vector<layer> d_layers;
    plane_buffer d_sums, d_differences, d_modes;
};

} // namespace gr::noncoherent
