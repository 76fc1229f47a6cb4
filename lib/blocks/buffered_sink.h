// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages.h"
#include "support/require.h"

#include <gnuradio/block.h>

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>
#include <utility>

namespace gr::noncoherent {

/// The port "packets" of a block whose output can be held up, as by a pipe's reader.
///
/// GNU Radio's message queues have no limit, and never hold a sender back. So a packet
/// goes into a buffer of this block's own, on the sender's thread. While that is full the
/// sender waits. If it is live it cannot, and the packet is dropped.
template <typename Interface, typename Item>
class buffered_sink : public Interface
{
public:
    void post(pmt::pmt_t port, pmt::pmt_t message) final
    {
        if (!pmt::eq(port, d_port))
            return Interface::post(port, message);
        receive(message, !d_live);
        if (!d_bell_is_queued.exchange(true))
            Interface::post(port, d_bell);
    }

    bool start() override
    {
        set_stopped(false);
        return true;
    }

    bool stop() override
    {
        set_stopped(true);
        return true;
    }

protected:
    buffered_sink(bool live, std::uint64_t buffer_bytes)
        : d_live(live), d_limit(in_range("buffer_bytes", buffer_bytes, 1, 1e12))
    {
        this->message_port_register_in(d_port);
        this->set_msg_handler(d_port, [this](const pmt::pmt_t& message) {
            take_queued(message);
            packets_have_come();
        });
    }

    /// What to keep of a PDU, in a member `bytes` and any others. Without room it must
    /// count the loss, and give nothing. Calls never overlap.
    virtual std::optional<Item> admit(const pmt::pmt_t& pdu, bool has_room) = 0;

    /// Runs on the block's own thread.
    virtual void packets_have_come() {}

    /// Takes the oldest item out of the buffer.
    std::optional<Item> next_item()
    {
        // The scheduler can see a sender's end before its last messages.
        while (const auto message = this->delete_head_nowait(d_port))
            take_queued(message);
        const std::lock_guard lock(d_buffer_mutex);
        if (d_items.empty())
            return std::nullopt;
        Item item = std::move(d_items.front());
        d_items.pop_front();
        d_used -= cost(item);
        d_room.notify_all();
        return item;
    }

private:
    /// With the allocator's share, so that a flood of tiny packets keeps to the limit.
    static std::uint64_t cost(const Item& item)
    {
        return item.bytes.size() + sizeof(Item) + 32;
    }

    void set_stopped(bool stopped)
    {
        const std::lock_guard lock(d_buffer_mutex);
        d_stopped = stopped;
        d_room.notify_all();
    }

    /// GNU Radio's queue has the bell, and whatever was given to _post().
    void take_queued(const pmt::pmt_t& message)
    {
        if (pmt::eq(message, d_bell))
            d_bell_is_queued = false;
        else
            receive(message, false);
    }

    void receive(const pmt::pmt_t& message, bool wait)
    {
        std::unique_lock lock(d_buffer_mutex);
        d_room.wait(lock, [&] { return !wait || d_stopped || d_used < d_limit; });
        d_log.handle([&] {
            if (std::optional<Item> item = admit(message, d_used < d_limit)) {
                d_used += cost(*item);
                d_items.push_back(std::move(*item));
            }
        });
    }

    const pmt::pmt_t d_port = pmt::mp("packets");
    const pmt::pmt_t d_bell = pmt::cons(pmt::PMT_NIL, pmt::PMT_NIL); ///< wakes the block
    std::atomic<bool> d_bell_is_queued = false;
    const bool d_live;
    const std::uint64_t d_limit;

    std::mutex d_buffer_mutex;
    std::condition_variable d_room;
    std::deque<Item> d_items;
    std::uint64_t d_used = 0;
    bool d_stopped = false;
    limited_log d_log{this->d_logger};
};

} // namespace gr::noncoherent
