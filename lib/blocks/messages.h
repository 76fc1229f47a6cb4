// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bytes.h"
#include "support/samples.h"

#include <gnuradio/logger.h>
#include <pmt/pmt.h>

#include <chrono>
#include <optional>

namespace gr::noncoherent {

/// Builds a dictionary for a message or a tag.
class dictionary
{
public:
    explicit dictionary(pmt::pmt_t start = pmt::make_dict()) : d_dict(std::move(start)) {}

    dictionary& add(const char* key, const pmt::pmt_t& value);
    dictionary& add(const char* key, bool value)
    {
        return add(key, pmt::from_bool(value));
    }
    dictionary& add(const char* key, double value)
    {
        return add(key, pmt::from_double(value));
    }
    dictionary& add(const char* key, const char* value)
    {
        return add(key, pmt::mp(value));
    }
    dictionary& add(const char* key, std::span<const double> values); ///< as floats
    dictionary& add(const char* key, std::span<const cfloat> values);

    template <std::integral Integer>
    dictionary& add(const char* key, Integer value)
    {
        return add(key, pmt::from_long(static_cast<long>(value)));
    }

    operator pmt::pmt_t() const { return d_dict; }

private:
    pmt::pmt_t d_dict;
};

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

/// One member of each user's result, as a vector for telemetry.
template <typename Result, typename Member>
std::vector<double> of_each(const std::vector<Result>& users, Member Result::*member)
{
    std::vector<double> values;
    values.reserve(users.size());
    for (const Result& user : users)
        values.push_back(user.*member);
    return values;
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
