// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bytes.h"
#include "support/dictionary.h"

#include <gnuradio/logger.h>
#include <pmt/pmt.h>

#include <chrono>
#include <exception>
#include <optional>
#include <string>
#include <utility>

namespace gr::noncoherent {

/// Whether every entry is a pair. pmt::is_dict() passes any pair or list.
bool is_dictionary(const pmt::pmt_t& value);

/// The value of any kind of real number; nothing for anything else.
std::optional<double> number_in(const pmt::pmt_t& value);

/// The bytes of a PDU, valid while `message` lives. Throws std::invalid_argument unless
/// it is a pair of a dictionary and a vector of bytes.
byte_view pdu_bytes(const pmt::pmt_t& message);

pmt::pmt_t make_pdu(const pmt::pmt_t& metadata, byte_view bytes);

/// The name of a user's message port, as GRC numbers them: "packets0" and "packets1", or
/// plain "packets" if there is one user.
inline std::string user_port(const std::string& name, size_t user, size_t users)
{
    return users == 1 ? name : name + std::to_string(user);
}

/// Warnings about a stream that may bring the same trouble a thousand times a second. The
/// first few pass, and then one in five seconds, with a count of the rest.
class limited_log
{
public:
    explicit limited_log(logger_ptr logger) : d_logger(std::move(logger)) {}

    void warn(const std::string& text);

    /// Runs a message handler; what it throws is logged, and the message is dropped.
    template <typename Handler>
    void handle(const Handler& handler)
    {
        try {
            handler();
        } catch (const std::exception& error) {
            warn(std::string("dropped a message: ") + error.what());
        }
    }

private:
    logger_ptr d_logger;
    std::chrono::steady_clock::time_point d_last;
    uint64_t d_written = 0;
    uint64_t d_held = 0;
};

} // namespace gr::noncoherent
