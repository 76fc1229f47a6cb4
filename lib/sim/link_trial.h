// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/frame_receiver.h"
#include "schemes/frame_transmitter.h"
#include "support/generator.h"

#include <gnuradio/noncoherent/channel_settings.h>

#include <utility>
#include <vector>

namespace gr::noncoherent {

/// Frames of random content, sent back to back after a silence of random length.
struct trial_burst {
    std::vector<frame_contents> contents;
    size_t start; ///< of the first frame
    sample_array samples;

    /// `delay` is the longest of the channel, which the silence at the end allows for.
    trial_burst(frame_transmitter& transmitter,
                int frames,
                size_t delay,
                generator& random);
};

/// How a receiver fared on a trial_burst.
struct trial_score {
    std::vector<frame_contents> unseen; ///< what has not yet been decoded
    int detected = 0;                   ///< frames
    double total_snr = 0;               ///< over those frames, and their users

    explicit trial_score(const trial_burst& sent) : unseen(sent.contents) {}

    void add(const frame_result& frame);

    /// Runs `receiver` on the samples, and adds its frames.
    void receive(frame_receiver& receiver, const plane_buffer& heard);

    /// The share of one user's frames that were lost, and the mean of that over users.
    double frame_error_rate(size_t user) const;
    double frame_error_rate() const;
};

/// A scheme's whole link: its transmitter, the channel model and its receiver.
class link_trial
{
public:
    link_trial(const link_format& format,
               channel_settings channel,
               int frames,
               receiver_settings settings = {});

    /// Sends a burst through a new realisation of the channel, and gives what is heard.
    std::pair<trial_burst, plane_buffer> send(generator& random);

    /// The same, and receives it.
    trial_score run(generator& random);

private:
    waveform d_format;
    channel_settings d_channel;
    int d_frames;
    frame_transmitter d_transmitter;
    frame_receiver d_receiver;
};

} // namespace gr::noncoherent
