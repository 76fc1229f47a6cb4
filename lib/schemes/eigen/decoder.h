// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/eigen/beams.h"
#include "schemes/eigen/channel_tracker.h"
#include "schemes/eigen/moving_beams.h"
#include "schemes/user_decoder.h"

#include <optional>
#include <vector>

namespace gr::noncoherent {

struct eigen_options {
    combiner_options beams;
    demodulator_kind demodulator = demodulator_kind::joint;
    int max_iterations = 40;
};

/// The eigen receiver from a frame's symbols to its content: beams, and the turbo loop
/// between tile demodulator and channel decoder. It estimates noise and mode powers from
/// the frame itself, and takes any number of antennas. A frame that is slow to decode is
/// demodulated coherently, if its channel can be followed: on the same beams, or on
/// beams that move.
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
    void iterate(const cfloat* metrics = nullptr);
    bool retraining_is_due(int retrainings) const;
    bool decode_coherently(double snr);
    double information(const cfloat* metrics) const;
    void decode_in_motion(bool patient);
    std::vector<double> mode_snr() const;
    std::vector<cfloat> phase_steps(input_planes planes) const;

    eigen_options d_options;
    frame_layout d_layout;
    eigen_beams d_beams;
    tile_demodulator d_demodulator;
    user_decoder d_user;
    std::optional<channel_tracker> d_tracker; ///< made when a frame first needs it
    std::optional<moving_beams> d_moving;     ///< likewise
    std::vector<double> d_mode_snr;
    bool d_coherent = false; ///< whether the last frame ended so
};

} // namespace gr::noncoherent
