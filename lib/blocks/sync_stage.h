// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages.h"
#include "blocks/restart.h"
#include "diagnosis/antenna_monitor.h"
#include "recording/stream_clock.h"
#include "sync/frame_facts.h"
#include "sync/synchronizer.h"

#include <gnuradio/block.h>
#include <gnuradio/noncoherent/link_statistics.h>

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>

namespace gr::noncoherent {

/// The input side of a block that finds frames, be it ofdm_sync or a whole receiver. It
/// runs a synchroniser in the block's input buffers, follows the radio's tags, and
/// publishes the messages and statistics that ofdm_sync.h lists.
class sync_stage
{
public:
    sync_stage(gr::block& owner,
               logger_ptr log,
               const waveform& format,
               const sync_options& options);

    synchronizer& sync() { return *d_sync; }
    sync_statistics statistics() const;

    // The owner passes these calls of the scheduler on.
    void check_topology();
    void start();
    void forecast(gr_vector_int& required) const;

    /// Begins a call of general_work(), and gives the samples that it has.
    stream_view begin_work(const gr_vector_int& available,
                           const gr_vector_const_void_star& inputs);

    /// Says whether the synchroniser found a frame when it was last asked.
    void count(bool found, const stream_view& view);

    /// The value of the tag "frame". Call it for the frames in their order.
    pmt::pmt_t describe(const synced_frame& frame);

    /// Ends the call, and consumes what is no longer needed.
    /// @param held  the first position that the owner needs, if it has frames in hand
    void end_work(const stream_view& view, std::optional<int64_t> held = std::nullopt);

private:
    void read_tags(int64_t end);
    void report_faults();

    const pmt::pmt_t d_events = pmt::mp("events"), d_antennas = pmt::mp("antennas");
    gr::block& d_owner;
    waveform d_format;
    sync_options d_options;
    std::optional<synchronizer> d_sync;
    frame_facts d_facts;
    antenna_monitor d_looks;
    bool d_watched = false; ///< whether the port "antennas" is connected
    int64_t d_origin = 0;   ///< the scheduler's count at position 0 of the stream
    int64_t d_consumed = 0, d_seen = 0;
    bool d_drained = false; ///< whether the input has ended, and all its frames are out
    uint64_t d_dropped_earlier = 0;
    stream_clock d_clock;

    std::weak_ptr<buffer_reader> d_input; ///< that of the last start
    unread_items d_unread;
    limited_log d_log;
    sync_statistics d_counts, d_published;
    mutable std::mutex d_mutex;
};

} // namespace gr::noncoherent
