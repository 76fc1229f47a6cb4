// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/quick_decoder.h"
#include "coding/serial_decoder.h"
#include "schemes/frame_code.h"
#include "schemes/frame_decoder.h"

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// One user's half of a turbo loop, for every scheme: it runs the channel decoder,
/// follows its progress, checks the CRC, and says when to give up. A scheme's demodulator
/// alternates with it:
///
///     user.start(hurry);
///     for (user.iterate(demodulate()); !user.finished(); user.iterate(demodulate()))
///         user.feed_back(priors);
///
/// Progress is judged by the number of bit errors that the channel decoder expects.
///
/// Each frame is first tried with a quick_decoder. As soon as one of its iterations falls
/// short of a strong frame's pace, the exact decoder does that iteration again, and all
/// that follow. So a weak frame is decoded as if there were no quick one.
class user_decoder
{
public:
    /// @param slots      where each channel bit lives in the demodulator's arrays of odds
    /// @param num_slots  the size of those arrays, a multiple of kernels::lanes
    user_decoder(int user,
                 frame_code code,
                 std::vector<int32_t> slots,
                 size_t num_slots,
                 int max_iterations);

    const serial_decoder& channel_decoder() const { return d_decoder; }

    /// Begins a frame.
    /// @param shortcuts  whether the quick decoder is tried, and a frame with few errors
    ///                   may be finished with the CRC's help
    void start(bool hurry, bool shortcuts = true);

    /// Begins the same frame again, for another demodulator. The best guess is kept.
    void start_over();

    /// Says that the demodulator has changed for the better, so that the stopping rule
    /// waits to see what that brings.
    void forget_progress() { d_expected_errors.clear(); }

    /// Takes the demodulator's extrinsic odds.
    void iterate(std::span<const float> odds);

    /// Iterates until finished(), for a demodulator that has no use for priors.
    void decode(std::span<const float> odds);

    /// Writes the priors for the demodulator's next pass.
    void feed_back(std::span<float> priors);

    /// Once decoded(), writes priors that are certain.
    void feed_back_decisions(std::span<float> priors) const;

    /// Whether there has been an iteration, and so something to feed back.
    bool started() const { return d_iterations > 0; }

    bool heard() const { return d_result.heard; }
    bool decoded() const { return d_result.crc_ok; }

    /// Whether it has decoded, run out of iterations, or stopped improving.
    bool finished() const;

    /// Whether it expects so few errors that the CRC is worth trying.
    bool nearly_right() const;
    bool out_of_iterations() const { return d_iterations >= d_limit; }

    /// Since the start, or since forget_progress().
    int recent_iterations() const { return static_cast<int>(d_expected_errors.size()); }

    /// Whether the last `span` iterations left more than the share `kept` of the errors.
    bool slower_than(float kept, int span = 1) const;

    /// The outcome; ask once for each frame. A user that was never iterated was not
    /// heard.
    user_result result(double snr);

private:
    bool iterate_quickly(std::span<const float> odds);
    void count_iteration();
    void judge_iteration();
    void decide();
    bool nearly_missed() const;
    void repair_decisions(size_t events, size_t combined, bool at_first);

    frame_code d_code;
    std::vector<int32_t> d_slots;
    serial_decoder d_decoder;
    std::optional<quick_decoder> d_quick_decoder;
    bool d_quick = false; ///< whether the frame is still with that
    int d_max_iterations, d_limit;
    int d_iterations = 0;                 ///< with the present demodulator
    std::vector<float> d_expected_errors; ///< after each recent iteration
    float d_errors_now = 0, d_errors_of_best_guess = 0;
    bool d_decided = true; ///< whether the latest decisions have been looked at
    bool d_shortcuts = true;
    int d_near_misses = 0;
    user_result d_result;
};

} // namespace gr::noncoherent
