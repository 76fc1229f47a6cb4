// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>

#include <mutex>
#include <string>
#include <utility>

namespace gr::noncoherent {

/// A block's error(): its first failure, which is logged and kept for the caller, since
/// the scheduler would swallow an exception. Asking never waits for a slow write.
class first_error
{
public:
    explicit first_error(logger_ptr logger) : d_logger(std::move(logger)) {}

    /// Does nothing if `text` is empty.
    void set(const std::string& text)
    {
        const std::lock_guard lock(d_mutex);
        if (text.empty() || !d_text.empty())
            return;
        d_text = text;
        d_logger->d_logger->error(d_text);
    }

    /// Empty while all is well.
    std::string text() const
    {
        const std::lock_guard lock(d_mutex);
        return d_text;
    }

private:
    logger_ptr d_logger;
    mutable std::mutex d_mutex;
    std::string d_text;
};

} // namespace gr::noncoherent
