// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <set>

namespace gr::noncoherent {

/// Lets tasks that are numbered from 0 up do one step in that order. A task that has no
/// such step to do passes without waiting.
class turnstile
{
public:
    /// Returns once all earlier tasks have passed.
    void wait_for_turn(uint64_t number)
    {
        std::unique_lock lock(d_mutex);
        d_moved.wait(lock, [&] { return d_next >= number; });
    }

    /// Passing again does nothing.
    void pass(uint64_t number)
    {
        const std::lock_guard lock(d_mutex);
        if (number >= d_next)
            d_ahead.insert(number);
        while (d_ahead.erase(d_next) > 0)
            ++d_next;
        d_moved.notify_all();
    }

private:
    std::mutex d_mutex;
    std::condition_variable d_moved;
    uint64_t d_next = 0;
    std::set<uint64_t> d_ahead; ///< passed before their turn
};

} // namespace gr::noncoherent
