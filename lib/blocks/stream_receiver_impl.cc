// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/buffered_sink.h"
#include "blocks/ports.h"
#include "packets/stream_tracker.h"

#include <gnuradio/noncoherent/stream_receiver.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <optional>
#include <utility>

namespace gr::noncoherent {
namespace {

struct waiting_piece {
    byte_string bytes;
    std::optional<uint64_t> lost; ///< the value of its tag, if it gets one
};

class stream_receiver_impl final : public buffered_sink<stream_receiver, waiting_piece>
{
public:
    stream_receiver_impl(bool live, std::uint64_t buffer_bytes)
        : gr::sync_block(
              "stream_receiver", complex_ports(0), io_signature::make(1, 1, 1)),
          buffered_sink(live, buffer_bytes)
    {
    }

    std::uint64_t bytes_received() const override { return d_received; }
    std::uint64_t bytes_lost() const override { return d_lost; }
    std::uint64_t bytes_dropped() const override { return d_dropped; }
    std::uint64_t bytes_waiting() const override { return d_waiting; }
    std::uint64_t packets_repeated() const override { return d_repeated; }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        int done = 0;
        while (done < room && (d_written < d_piece.bytes.size() || begin_piece(done))) {
            const size_t count =
                std::min<size_t>(room - done, d_piece.bytes.size() - d_written);
            std::copy_n(&d_piece.bytes[d_written], count,
                        static_cast<uint8_t*>(outputs[0]) + done);
            done += count;
            d_written += count;
        }
        d_received += done;
        d_waiting -= done;
        return done;
    }

private:
    /// `at` is its place in this call's output. False if no piece is waiting.
    bool begin_piece(int at)
    {
        d_piece = next_item().value_or(waiting_piece());
        d_written = 0;
        if (d_piece.lost)
            add_item_tag(0, nitems_written(0) + at, pmt::mp("lost"),
                         pmt::from_uint64(*d_piece.lost));
        return !d_piece.bytes.empty();
    }

    std::optional<waiting_piece> admit(const pmt::pmt_t& pdu, bool has_room) override
    {
        const auto piece = stream_piece::parse(pdu_bytes(pdu));
        if (!piece)
            return std::nullopt;
        const stream_step step = d_tracker.add(*piece);
        if (step.repeated) {
            ++d_repeated;
            return std::nullopt;
        }
        if (step.lost)
            lose(*step.lost);
        if (!has_room) {
            lose(piece->data.size());
            d_dropped += piece->data.size();
            return std::nullopt;
        }
        d_waiting += piece->data.size();
        return waiting_piece{{piece->data.begin(), piece->data.end()},
                             std::exchange(d_untagged, std::nullopt)};
    }

    void lose(uint64_t bytes)
    {
        d_lost += bytes;
        d_untagged = d_untagged.value_or(0) + bytes;
    }

    stream_tracker d_tracker;
    std::optional<uint64_t> d_untagged; ///< lost since the last piece that was kept
    waiting_piece d_piece;              ///< that is going out
    size_t d_written = 0;               ///< of that
    std::atomic<uint64_t> d_received = 0, d_lost = 0, d_dropped = 0, d_waiting = 0,
                          d_repeated = 0;
};

} // namespace

stream_receiver::sptr stream_receiver::make(bool live, std::uint64_t buffer_bytes)
{
    return gnuradio::make_block_sptr<stream_receiver_impl>(live, buffer_bytes);
}

} // namespace gr::noncoherent
