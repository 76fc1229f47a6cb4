// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "blocks/ports.h"
#include "packets/stream_pieces.h"
#include "support/require.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/noncoherent/stream_sender.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <optional>
#include <utility>

namespace gr::noncoherent {
namespace {

class stream_sender_impl final : public stream_sender
{
public:
    stream_sender_impl(size_t packet_bytes, double max_wait)
        : gr::sync_block("stream_sender", io_signature::make(1, 1, 1), complex_ports(0)),
          d_room(packet_bytes - piece_header_bytes),
          d_max_wait(max_wait)
    {
        message_port_register_out(d_packets);
        message_port_register_in(pmt::mp("next"));
        set_msg_handler(pmt::mp("next"), [this](const pmt::pmt_t&) {
            d_ahead = std::max(0, d_ahead - 1);
        });
    }

    /// Bytes stay in the input buffer until they are sent, which is what holds the source
    /// back, and what keeps the scheduler calling while they wait.
    int work(int, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        const auto [available, ended] = input_state();
        const clock::time_point now = clock::now();
        const seconds left = d_max_wait - (now - d_waiting_since.value_or(now));
        d_waiting_since = d_waiting_since.value_or(now);
        if (d_ahead >= most_ahead)
            return rest(seconds(0.1));
        if (available < d_room && !ended && left > seconds(0))
            return rest(left);

        const size_t count = std::min(available, d_room);
        const bool more = available - count >= (ended ? 1 : d_room);
        const stream_piece piece{d_offset,
                                 {static_cast<const uint8_t*>(inputs[0]), count}};
        message_port_pub(d_packets,
                         make_pdu(dictionary().add("more", more), piece.packet()));
        d_offset += count;
        ++d_ahead;
        d_waiting_since.reset();
        return count;
    }

private:
    using clock = std::chrono::steady_clock;
    using seconds = std::chrono::duration<double>;

    /// Enough to keep a radio fed while this thread sleeps; each adds to the delay.
    static constexpr int most_ahead = 8;

    /// How many bytes there are, and whether no more will come.
    std::pair<size_t, bool> input_state() const
    {
        const buffer_reader_sptr input = detail()->input(0);
        const thread::scoped_lock lock(*input->mutex());
        return {input->items_available(), input->done()};
    }

    /// Sleeps until bytes or a message come, as the scheduler does for a block with no
    /// input. Returns the number of bytes taken.
    int rest(seconds longest) const
    {
        tpb_detail& signals = detail()->d_tpb;
        thread::scoped_lock lock(signals.mutex);
        if (!signals.input_changed)
            signals.input_cond.timed_wait(
                lock,
                boost::posix_time::microseconds(std::lround(1e6 * longest.count()) + 1));
        return 0;
    }

    const pmt::pmt_t d_packets = pmt::mp("packets");
    size_t d_room;
    seconds d_max_wait;
    std::optional<clock::time_point> d_waiting_since;
    uint64_t d_offset = 0;
    int d_ahead = 0; ///< packets that the transmitter has not yet taken up
};

} // namespace

stream_sender::sptr stream_sender::make(int packet_bytes, double max_wait)
{
    require_range("packet_bytes", packet_bytes, piece_header_bytes + 1, 16384);
    require_range("max_wait", max_wait, 0, 60);
    return gnuradio::make_block_sptr<stream_sender_impl>(packet_bytes, max_wait);
}

} // namespace gr::noncoherent
