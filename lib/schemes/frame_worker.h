// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/received_frame.h"
#include "schemes/scheme.h"
#include "support/recently_used.h"
#include "support/turnstile.h"
#include "sync/frame_reader.h"

#include <gnuradio/noncoherent/link_format.h>
#include <gnuradio/noncoherent/receiver_settings.h>

#include <any>
#include <cstdint>
#include <memory>
#include <optional>

namespace gr::noncoherent {

sync_options sync_options_of(const receiver_settings& settings);

/// What the decoders of one receiver have learnt from earlier frames.
struct shared_memory {
    turnstile turns;  ///< by the frames' numbers; guards the rest
    int details = -1; ///< of the headers that it was learnt under; -1 for none
    std::any learnt;
};

/// What to do with one frame, beyond decoding it.
struct frame_orders {
    bool hurry = false;   ///< frames are piling up, so a weak one is to be given up early
    bool picture = false; ///< whether to fill in received_frame::drawing and ::preamble
    bool channel = false; ///< likewise, received_frame::channel

    /// Whether to clean a frame that would decode without, so that its SNR shows what a
    /// faster mode could have.
    bool best_snr = false;
};

/// All that one thread needs to take a frame from samples to each user's content. A frame
/// with a header is decoded as that says, and one without as on-air format 1.
///
/// Cleaning costs more than decoding. So a frame whose preamble promises enough is first
/// tried as it is, and cleaned only if that fails. Under a mild interferer, a frame that
/// fails when cleaned is tried as it is too.
class frame_worker
{
public:
    /// Throws std::invalid_argument if the settings are wrong.
    frame_worker(const link_format& format,
                 size_t antennas,
                 const receiver_settings& settings,
                 shared_memory& memory);

    /// @param number  the frame's place among all that the receiver has been given
    received_frame work(located_frame frame, uint64_t number, frame_orders orders);
    received_frame work(const found_frame& frame, uint64_t number, frame_orders orders);

private:
    std::unique_ptr<frame_decoder> make_described(const frame_header& header) const;
    frame_decoder* decoder_for(std::optional<frame_header> header);
    frame_result nobody_heard() const;
    double ample_sinr(const std::optional<frame_header>& header) const;
    void decode(input_planes symbols,
                std::optional<uint64_t> number,
                frame_orders orders,
                received_frame& frame);
    void
    draw(input_planes symbols, const frame_decoder* decoder, received_frame& frame) const;

    link_format d_format;
    format_traits d_traits;
    size_t d_antennas;
    receiver_settings d_settings;
    shared_memory& d_memory;
    std::optional<frame_reader> d_reader; ///< made when a frame first needs it
    plane_buffer d_symbols;

    /// A sender uses a few rates and lengths at a time, and one that uses more costs the
    /// time to make a decoder, but no more memory.
    std::unique_ptr<frame_decoder> d_format_1;
    recently_used<frame_header, std::unique_ptr<frame_decoder>> d_format_2{12};
};

} // namespace gr::noncoherent
