// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/eigen/beams.h"
#include "schemes/user_decoder.h"

#include <vector>

namespace gr::noncoherent {

struct eigen_options {
    combiner_options beams;
    demodulator_kind demodulator = demodulator_kind::joint;
    int max_iterations = 40;
};

/// The eigen receiver from a frame's symbols to its content: beams, and the turbo loop
/// between tile demodulator and channel decoder. It estimates noise and mode powers from
/// the frame itself, and takes any number of antennas.
class eigen_decoder final : public frame_decoder
{
public:
    eigen_decoder(const frame_layout& layout,
                  const frame_code& code,
                  const eigen_options& options);

    frame_result decode(input_planes frame, bool hurry) override;
    void describe(const frame_result& result, dictionary& telemetry) const override;
    void draw(input_planes frame, dictionary& picture) const override;

private:
    std::vector<double> mode_snr() const;
    std::vector<cfloat> phase_steps(input_planes planes) const;

    eigen_options d_options;
    frame_layout d_layout;
    eigen_beams d_beams;
    tile_demodulator d_demodulator;
    user_decoder d_user;
};

} // namespace gr::noncoherent
