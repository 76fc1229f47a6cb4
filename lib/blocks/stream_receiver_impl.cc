// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "blocks/ports.h"
#include "packets/stream_pieces.h"
#include "support/require.h"

#include <gnuradio/noncoherent/stream_receiver.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <deque>
#include <utility>

namespace gr::noncoherent {
namespace {

class stream_receiver_impl final : public stream_receiver
{
public:
    stream_receiver_impl()
        : gr::sync_block("stream_receiver", complex_ports(0), io_signature::make(1, 1, 1))
    {
        message_port_register_in(d_packets);
        set_msg_handler(d_packets, [this](const pmt::pmt_t& message) { take(message); });
    }

    std::uint64_t bytes_received() const override { return d_received; }
    std::uint64_t bytes_lost() const override { return d_lost; }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        // The scheduler can see a sender's end before its last messages.
        while (const auto message = delete_head_nowait(d_packets))
            take(message);
        int done = 0;
        while (done < room && !d_waiting.empty()) {
            const auto& [offset, data] = d_waiting.front();
            if (d_written == 0 && offset != d_expected) {
                const uint64_t lost = offset > d_expected ? offset - d_expected : offset;
                add_item_tag(0, nitems_written(0) + done, pmt::mp("lost"),
                             pmt::from_uint64(lost));
                d_lost += lost;
            }
            const size_t count = std::min<size_t>(room - done, data.size() - d_written);
            std::copy_n(&data[d_written], count,
                        static_cast<uint8_t*>(outputs[0]) + done);
            done += count;
            d_written += count;
            if (d_written == data.size()) {
                d_expected = offset + std::exchange(d_written, 0);
                d_waiting_bytes -= data.size() + upkeep_bytes;
                d_waiting.pop_front();
            }
        }
        d_received += done;
        return done;
    }

private:
    static constexpr size_t max_waiting_bytes = size_t{256} << 20, upkeep_bytes = 64;

    void take(const pmt::pmt_t& message)
    {
        d_log.handle([&] {
            const auto piece = stream_piece::parse(pdu_bytes(message));
            if (!piece)
                return;
            require(d_waiting_bytes < max_waiting_bytes,
                    "256 MB are already waiting for the output");
            d_waiting.emplace_back(piece->offset,
                                   byte_string(piece->data.begin(), piece->data.end()));
            d_waiting_bytes += piece->data.size() + upkeep_bytes;
        });
    }

    const pmt::pmt_t d_packets = pmt::mp("packets");
    std::deque<std::pair<uint64_t, byte_string>> d_waiting; ///< offsets and data
    size_t d_waiting_bytes = 0;
    size_t d_written = 0;    ///< of the first of those
    uint64_t d_expected = 0; ///< the offset that follows the last piece written
    std::atomic<uint64_t> d_received = 0, d_lost = 0;
    limited_log d_log{d_logger};
};

} // namespace

stream_receiver::sptr stream_receiver::make()
{
    return gnuradio::make_block_sptr<stream_receiver_impl>();
}

} // namespace gr::noncoherent
