// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/synchronizer.h"
#include "packets/packets.h"
#include "schemes/frame_decoder.h"

#include <gnuradio/noncoherent/link_format.h>
#include <gnuradio/noncoherent/link_statistics.h>
#include <gnuradio/noncoherent/receiver_settings.h>

#include <any>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// A frame from the synchroniser.
struct found_frame {
    std::vector<const cfloat*> symbols;  ///< [antenna][symbol][carrier]
    pmt::pmt_t facts = pmt::make_dict(); ///< the start of its telemetry
};

/// A packet that a frame has completed.
struct user_packet {
    int user;
    byte_string bytes;
};

/// A frame that has been tried. It is valid only during the call that hands it over.
struct received_frame {
    const found_frame& found;
    const frame_decoder& decoder; ///< which still holds this frame
    frame_result result;
    bool hurried;
    std::vector<user_packet> packets;
    decoder_statistics counts; ///< up to and including this frame

    /// What link_receiver.h lists for the ports "telemetry" and "monitor".
    pmt::pmt_t telemetry() const;
    pmt::pmt_t picture(const pmt::pmt_t& telemetry, size_t elements) const;
};

/// The receiver of any scheme, from found frames to packets. It decodes on several
/// threads, hands frames back in order, and keeps the counts. The blocks, the array
/// functions, the simulations and diagnosis all run this one.
class frame_receiver
{
public:
    using delivery = std::function<void(const received_frame&)>;

    frame_receiver(const link_format& format,
                   size_t antennas,
                   const receiver_settings& settings);

    size_t threads() const { return d_decoders.size(); }

    /// Decodes up to threads() frames at once.
    void decode(std::span<const found_frame> frames, bool hurry, const delivery& deliver);

    /// Finds and decodes every frame of a whole stream, with nothing learnt from another.
    void receive(const stream_view& samples, const delivery& deliver);

    /// Counts a frame that was skipped to keep up.
    void count_shed();

    // Any thread may ask for these.
    decoder_statistics counts() const;
    decoder_statistics user_counts(int user) const;

private:
    void record(received_frame& frame);

    waveform d_frame;
    sync_options d_sync_options;
    std::vector<std::unique_ptr<frame_decoder>> d_decoders; ///< one for each thread
    std::vector<reassembler> d_reassemblers;                ///< one for each user
    std::any d_memory; ///< what the decoders have learnt from earlier frames

    decoder_statistics d_counts;
    std::vector<decoder_statistics> d_user_counts;
    mutable std::mutex d_counts_mutex;
};

/// Samples that are all at hand, as a stream.
inline stream_view view_of(const plane_buffer& samples)
{
    return {samples.in(), 0, static_cast<int64_t>(samples.length())};
}

} // namespace gr::noncoherent
