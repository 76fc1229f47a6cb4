// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "support/require.h"

#include <string>

namespace gr::noncoherent {

bool is_dictionary(const pmt::pmt_t& value)
{
    pmt::pmt_t rest = value;
    while (pmt::is_pair(rest) && pmt::is_pair(pmt::car(rest)))
        rest = pmt::cdr(rest);
    return pmt::is_null(rest) && pmt::is_dict(value);
}

std::optional<double> number_in(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value))
        return static_cast<double>(pmt::to_uint64(value));
    if (pmt::is_real(value) || pmt::is_integer(value))
        return pmt::to_double(value);
    return std::nullopt;
}

byte_view pdu_bytes(const pmt::pmt_t& message)
{
    require(pmt::is_pair(message) && is_dictionary(pmt::car(message)) &&
                pmt::is_u8vector(pmt::cdr(message)),
            "it is not a PDU of bytes");
    size_t length = pmt::length(pmt::cdr(message));
    if (length == 0)
        return {};
    const uint8_t* bytes = pmt::u8vector_elements(pmt::cdr(message), length);
    return {bytes, length};
}

pmt::pmt_t make_pdu(const pmt::pmt_t& metadata, byte_view bytes)
{
    return pmt::cons(metadata, pmt::init_u8vector(bytes.size(), bytes.data()));
}

void limited_log::warn(const std::string& text)
{
    const auto now = std::chrono::steady_clock::now();
    if (d_written >= 5 && now - d_last < std::chrono::seconds(5)) {
        ++d_held;
        return;
    }
    const std::string held =
        d_held == 0 ? "" : " (and " + std::to_string(d_held) + " more warnings)";
    d_logger->d_logger->warn(text + held);
    d_last = now;
    d_held = 0;
    ++d_written;
}

} // namespace gr::noncoherent
