// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/blind_beams.h"
#include "frontend/mode_remover.h"
#include "frontend/sample_store.h"

#include <gnuradio/noncoherent/front_end.h>

#include <cstddef>
#include <cstdint>
#include <deque>
#include <vector>

namespace gr::noncoherent {

/// Cleans a stream that has no frames, as a frame is cleaned: by prediction where things
/// stand still, and by the mode_remover where they move. Then blind_beams collect what
/// remains. Output k belongs to input k, and does not depend on how the stream is cut up.
///
/// The stream is taken in hops. Over each, the filter fades from the last design to the
/// next, and both have seen that hop, so an interferer is nulled from its first sample.
class stream_canceller
{
public:
    static constexpr int64_t hop = 4096;

    /// Checks its arguments, which are those of interference_canceller.
    stream_canceller(int antennas,
                     int outputs,
                     double threshold_db,
                     int64_t clean_samples);

    /// An output is ready once the input is this far ahead of it, at the latest.
    static constexpr int64_t latency = 2 * hop;

    // As those of interference_canceller.
    void set_threshold_db(double threshold_db);
    void learn_signal(int64_t samples);
    const canceller_status& status() const { return d_status; }

    /// How many samples push() takes now. It is 0 while outputs wait to be pulled.
    size_t room() const;
    void push(input_planes y, size_t count);

    /// Says that no more samples will come, which lets the last ones out.
    void finish();

    /// Writes up to `count` outputs, and returns how many.
    size_t pull(output_planes out, size_t count);

    /// Whether pull() would give any.
    bool has_output() const;

private:
    bool hop_ready() const;
    void learn(int64_t first);
    double limit_for(double noise) const;
    bool remove_moving(const spatial_spectrum& still);
    void run_hop();

    blind_beams d_beams;
    spectrogram d_probe;
    mode_remover d_remover;
    double d_threshold = 0;
    sample_store d_input;
    int64_t d_length = 0; ///< samples pushed
    bool d_finished = false;

    int64_t d_clean_begin = 0, d_clean_end = 0; ///< the stretch that has no interferer
    double d_clean_energy = 0,
           d_clean_count = 0; ///< of its samples so far, on each antenna

    std::deque<space_time_covariance> d_recent; ///< one for each hop
    matrix d_taps;
    int64_t d_position = 0; ///< of the next hop
    plane_buffer d_segment; ///< that hop and half a hop on each side
    plane_buffer d_output, d_fading;
    size_t d_pulled = 0; ///< of d_output
    std::vector<float> d_ramp;
    canceller_status d_status;
};

} // namespace gr::noncoherent
