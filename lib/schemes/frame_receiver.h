// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/packets.h"
#include "schemes/frame_worker.h"
#include "schemes/lost_frames.h"
#include "schemes/repeat_filter.h"
#include "support/worker_pool.h"

#include <gnuradio/noncoherent/link_statistics.h>

#include <chrono>
#include <cstdint>
#include <deque>
#include <functional>
#include <future>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

namespace gr::noncoherent {

class synchronizer;

/// The receiver of any scheme, from found frames to packets. It gives each frame whole to
/// one of its workers, hands the frames back in order, and keeps the counts. The blocks,
/// the array functions, the simulations and diagnosis all run this one.
///
/// One thread submits and collects. The results do not depend on the number of workers.
/// If that is one, and the receiver is not live, submit() does the work itself.
class frame_receiver
{
public:
    /// What to do with a frame that has been found. Nothing means that it is skipped.
    using admission = std::function<std::optional<frame_orders>(const located_frame&)>;
    using delivery = std::function<void(received_frame&)>;

    /// @param live  the workers then give way to the radio, and to whoever finds frames
    frame_receiver(const link_format& format,
                   size_t antennas,
                   const receiver_settings& settings,
                   bool live = false);

    size_t threads() const { return d_workers.size(); }

    /// How many frames in hand keep every worker busy. Submit no more than that.
    size_t capacity() const;

    /// Frames that have been submitted and not collected.
    size_t in_hand() const { return d_in_hand.size(); }

    /// The one loop from samples to packets. It has the workers find and decode the
    /// frames that `view` holds, and delivers them in order. Returns whether all have
    /// been found.
    /// @param patience  how long to wait for a worker. Frames may then stay in hand, and
    ///                  their samples must stay in place. Without it, all are delivered.
    bool run(synchronizer& sync,
             const stream_view& view,
             const admission& admit,
             const delivery& deliver,
             std::optional<std::chrono::microseconds> patience = std::nullopt);

    /// The symbols must stay in place until the frame has been collected.
    void submit(found_frame frame, frame_orders orders = {});

    /// Whether there is a frame in hand, and the oldest is done within this time.
    bool ready(std::chrono::microseconds patience = {}) const;

    /// Waits for the oldest frame in hand. There must be one.
    received_frame collect();

    /// The first position of the oldest frame in hand, if that was given as samples.
    std::optional<int64_t> oldest_needed() const;

    /// Finds and decodes every frame of a whole stream, with nothing learnt from another.
    void receive(const stream_view& samples,
                 const std::function<void(const received_frame&)>& deliver,
                 frame_orders orders = {});

    /// Counts a frame that was skipped to keep up.
    void count_shed();

    // Any thread may ask for these.
    decoder_statistics counts() const;
    decoder_statistics user_counts(int user) const;

private:
    struct frame_in_hand {
        std::future<received_frame> done;
        std::optional<int64_t> begin;
    };

    template <typename Frame>
    std::future<received_frame> start(Frame frame, frame_orders orders);
    void submit(located_frame frame, frame_orders orders);
    worker_pool* pool();
    frame_worker& worker(size_t number);
    void record(received_frame& frame);

    link_format d_format;
    size_t d_antennas;
    receiver_settings d_settings;
    bool d_live;
    shared_memory d_memory;
    repeat_filter d_repeats;
    std::vector<std::unique_ptr<frame_worker>> d_workers; ///< each made by its thread
    uint64_t d_submitted = 0;
    std::deque<frame_in_hand> d_in_hand;

    std::map<int, reassembler> d_reassemblers; ///< by user
    lost_frames d_lost{waveform_of(d_format)};
    decoder_statistics d_counts;
    std::map<int, decoder_statistics> d_user_counts;
    mutable std::mutex d_counts_mutex;

    std::optional<worker_pool> d_pool; ///< last, so that it ends first
};

/// Samples that are all at hand, as a stream.
inline stream_view view_of(const plane_buffer& samples)
{
    return {samples.in(), 0, static_cast<int64_t>(samples.length())};
}

} // namespace gr::noncoherent
