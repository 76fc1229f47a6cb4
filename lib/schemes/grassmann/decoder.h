// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/grassmann/demapper.h"
#include "schemes/grassmann/frame.h"
#include "schemes/user_decoder.h"
#include "spatial/matrix.h"

#include <vector>

namespace gr::noncoherent {

/// A frame's subcarriers to its users' contents. Every user's decoder feeds one demapper,
/// so each helps the others, whether or not this receiver wants it and whether or not it
/// succeeds. A frame's SNR is that of all users together, summed over the spatial modes.
class grassmann_decoder final : public frame_decoder
{
public:
    /// @param wanted  the users after whose success it stops
    grassmann_decoder(grassmann_frame frame, std::vector<int> wanted, int max_iterations);

    frame_result decode(input_planes frame, bool hurry) override;
    void describe(const frame_result& result, dictionary& telemetry) const override;
    void draw(input_planes frame, dictionary& picture) const override;

private:
    void read_modes(input_planes frame);
    double measure_snr(input_planes frame) const;
    void iterate(int user);

    grassmann_frame d_frame;
    std::vector<int> d_wanted;
    tile_batch d_tiles;
    grassmann_demapper d_demapper;
    std::vector<user_decoder> d_users;
    matrix d_beams; ///< from the antennas to the modes
    plane_buffer d_sums, d_differences, d_modes;
};

} // namespace gr::noncoherent
