// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages.h"
#include "blocks/ports.h"
#include "packets/packets.h"

#include <gnuradio/noncoherent/link_statistics.h>
#include <gnuradio/sync_block.h>

#include <mutex>

namespace gr::noncoherent {

/// What every scheme can say of a frame that it has tried.
struct frame_outcome {
    bool ok;
    int iterations;
    double snr; ///< after combining, as a ratio
    bool hurried = false;

    void add_to(decoder_statistics& counts) const;
};

/// The base of every scheme's decoder block. It takes whole frames from ofdm_sync, keeps
/// the counts, puts packets together, and skips frames when a live radio outruns it. A
/// scheme supplies decode().
class frame_sink : virtual public gr::sync_block
{
public:
    decoder_statistics counts() const;

    bool live() const { return d_live; }

    /// How many frames its input buffers should hold.
    long frames_to_buffer() const;

    bool start() final;
    int work(int items, gr_vector_const_void_star& inputs, gr_vector_void_star&) final;

protected:
    /// Frames, each [antenna][symbol][carrier].
    using frame_batch = std::span<const std::vector<const cfloat*>>;

    /// Registers the port "telemetry".
    /// @param users  how many streams of packets there are
    /// @param batch  the most frames that decode() takes at once
    frame_sink(const waveform& format, size_t users, bool live, int batch = 1);

    /// With `hurry`, frames are piling up, and a scheme that can do less on each should.
    virtual void decode(frame_batch frames, bool hurry) = 0;

    /// Counts a frame of this batch. Returns the start of its telemetry: the entries of
    /// its "frame" tag, crc_ok, frames and frames_ok.
    dictionary count(const frame_outcome& outcome, size_t frame = 0);

    /// Takes the content of a frame whose CRC is right. Returns the PDU that it
    /// completes, or null.
    pmt::pmt_t reassemble(size_t user, byte_view content, const pmt::pmt_t& metadata);

    /// Registers a message output, and returns its name.
    pmt::pmt_t add_port(const std::string& name);

    /// The same for each user's "packets".
    std::vector<pmt::pmt_t> add_packet_ports();

    bool connected(const pmt::pmt_t& port)
    {
        return !pmt::is_null(message_subscribers(port));
    }

    const pmt::pmt_t d_telemetry = add_port("telemetry");

private:
    const pmt::pmt_t d_frame_key = pmt::mp("frame");
    int d_window, d_batch;
    size_t d_frame_size;
    bool d_live;
    std::vector<reassembler> d_reassemblers;
    limited_log d_log{d_logger};
    decoder_statistics d_counts;
    mutable std::mutex d_counts_mutex;
};

} // namespace gr::noncoherent
