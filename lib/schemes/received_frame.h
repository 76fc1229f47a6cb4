// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/frame_decoder.h"
#include "sync/frame_reader.h"

#include <gnuradio/noncoherent/link_statistics.h>

#include <optional>
#include <vector>

namespace gr::noncoherent {

/// A frame that has been turned into subcarriers, as ofdm_sync gives it.
struct found_frame {
    std::vector<const cfloat*> symbols;  ///< [antenna][symbol][carrier]
    pmt::pmt_t facts = pmt::make_dict(); ///< the start of its telemetry
};

/// A packet that a frame has completed.
struct user_packet {
    int user;
    byte_string bytes;
};

/// A frame that has been tried.
struct received_frame {
    /// Of a frame that was given as samples: where it was, and how it was read.
    located_frame place;
    std::optional<synced_frame> synced;

    /// The start of its telemetry. For a frame that was given as samples, whoever
    /// collects it sets this, from frame_facts.
    pmt::pmt_t facts = pmt::make_dict();

    std::optional<frame_header> header;
    frame_result result;
    bool hurried = false;
    pmt::pmt_t report = pmt::make_dict(); ///< the decoder's part of the telemetry
    std::vector<user_packet> packets;
    decoder_statistics counts; ///< up to and including this frame

    // These are empty unless they were ordered.
    pmt::pmt_t drawing = pmt::make_dict(); ///< what a picture adds to the telemetry
    plane_buffer preamble;                 ///< [antenna][symbol][carrier]
    std::vector<cfloat> channel;           ///< frame_decoder::latest_channel()

    /// What link_receiver.h lists for the port "telemetry".
    pmt::pmt_t telemetry() const;
};

} // namespace gr::noncoherent
