// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <functional>
#include <memory>

namespace gr::noncoherent {

/// How many cores this thread may run on.
size_t usable_cores();

/// Threads that last, and start tasks in the order given. It is Boost.Asio's pool, behind
/// a header that is quick to compile.
class worker_pool
{
public:
    /// Gets the number of the thread that runs it, from 0 up. It must not throw.
    using task = std::function<void(size_t worker)>;

    /// @param niceness  how far the workers give way to other threads, on Linux
    worker_pool(size_t count, int niceness);

    /// Waits for every task.
    ~worker_pool();

    size_t size() const;
    void start(task work);

    /// The same, but ahead of the tasks that start() has left waiting.
    void start_first(task work);

private:
    struct threads;
    std::unique_ptr<threads> d_threads;
};

} // namespace gr::noncoherent
