// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/synchronizer.h"
#include "packets/packets.h"
#include "schemes/frame_decoder.h"
#include "support/recently_used.h"

#include <gnuradio/noncoherent/link_format.h>
#include <gnuradio/noncoherent/link_statistics.h>
#include <gnuradio/noncoherent/receiver_settings.h>

#include <any>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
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
    std::optional<frame_header> header;
    /// It still holds this frame. There is none for a frame of another scheme, or of a
    /// format that cannot exist or is longer than ours.
    const frame_decoder* decoder;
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
///
/// A frame with a header is decoded as that says, and one without as on-air format 1.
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
    /// The decoders of one thread. A sender uses a few rates and lengths at a time, and
    /// one that uses more costs the time to make a decoder, but no more memory.
    struct decoder_set {
        std::unique_ptr<frame_decoder> format_1;
        recently_used<frame_header, std::unique_ptr<frame_decoder>> format_2{12};
    };

    std::unique_ptr<frame_decoder> make_described(const frame_header& header) const;
    frame_decoder* decoder_for(std::optional<frame_header> header, decoder_set& set);
    frame_result nobody_heard() const;
    void record(received_frame& frame);

    link_format d_format;
    size_t d_antennas;
    receiver_settings d_settings;
    std::vector<decoder_set> d_decoders;       ///< one for each thread
    std::map<int, reassembler> d_reassemblers; ///< by user
    std::optional<int> d_last_sequence;
    int d_memory_details =
        -1;            ///< of the headers that d_memory was learnt under; -1 for none
    std::any d_memory; ///< what the decoders have learnt from earlier frames

    decoder_statistics d_counts;
    std::map<int, decoder_statistics> d_user_counts;
    mutable std::mutex d_counts_mutex;
};

/// Samples that are all at hand, as a stream.
inline stream_view view_of(const plane_buffer& samples)
{
    return {samples.in(), 0, static_cast<int64_t>(samples.length())};
}

} // namespace gr::noncoherent
