// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/worker_pool.h"

#include <boost/asio/post.hpp>
#include <boost/asio/thread_pool.hpp>

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <mutex>
#include <optional>
#include <thread>
#include <tuple>
#include <utility>

namespace gr::noncoherent {

size_t usable_cores()
{
#ifdef __linux__
    if (cpu_set_t cores; sched_getaffinity(0, sizeof cores, &cores) == 0)
        return CPU_COUNT(&cores);
#endif
    return std::max(1u, std::thread::hardware_concurrency());
}

struct worker_pool::threads {
    boost::asio::thread_pool pool;
    int niceness;
    std::atomic<size_t> enrolled = 0;

    size_t size;
    std::mutex mutex;
    std::deque<task> first, others;

    threads(size_t count, int added) : pool(count), niceness(added), size(count) {}

    /// Asio's pool knows no priorities, so its tasks only fetch the next of ours.
    void add(std::deque<task>& queue, task work)
    {
        std::unique_lock lock(mutex);
        queue.push_back(std::move(work));
        lock.unlock();
        boost::asio::post(pool, [this] {
            std::unique_lock taking(mutex);
            std::deque<task>& from = first.empty() ? others : first;
            const task next = std::move(from.front());
            from.pop_front();
            taking.unlock();
            next(own_number());
        });
    }

    /// A thread belongs to one pool, and gets its number with its first task.
    size_t own_number()
    {
        thread_local std::optional<size_t> number;
        if (!number) {
            number = enrolled++;
#ifdef __linux__
            std::ignore = nice(niceness); // elsewhere it would affect the whole process
#endif
        }
        return *number;
    }
};

worker_pool::worker_pool(size_t count, int niceness)
    : d_threads(std::make_unique<threads>(count, niceness))
{
}

worker_pool::~worker_pool() { d_threads->pool.join(); }

size_t worker_pool::size() const { return d_threads->size; }
void worker_pool::start(task work) { d_threads->add(d_threads->others, std::move(work)); }

void worker_pool::start_first(task work)
{
    d_threads->add(d_threads->first, std::move(work));
}

} // namespace gr::noncoherent
