// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/text_encoding.h"

#include <boost/locale/encoding_utf.hpp>

#include <array>
#include <cstddef>
#include <cstdio>

namespace gr::noncoherent {
namespace {

std::string utf16_to_utf8(std::string_view bytes, bool big_endian)
{
    std::u16string units(bytes.size() / 2, 0);
    for (std::size_t i = 0; i < units.size(); i++) {
        const auto high = static_cast<unsigned char>(bytes[2 * i + (big_endian ? 0 : 1)]);
        const auto low = static_cast<unsigned char>(bytes[2 * i + (big_endian ? 1 : 0)]);
        units[i] = static_cast<char16_t>(high << 8 | low);
    }
    return boost::locale::conv::utf_to_utf<char>(units);
}

std::string repaired_utf8(std::string_view bytes)
{
    namespace utf = boost::locale::utf;
    std::string text;
    text.reserve(bytes.size());
    for (const char *at = bytes.data(), *end = at + bytes.size(); at != end;) {
        const char* next = at;
        const auto code = utf::utf_traits<char>::decode(next, end);
        if (code == utf::illegal || code == utf::incomplete) {
            text += "\xEF\xBF\xBD";
            at++;
        } else {
            text.append(at, next);
            at = next;
        }
    }
    return text;
}

bool is_control(char32_t code)
{
    return code < ' ' || (code >= 0x7F && code <= 0x9F) ||
           (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
}

} // namespace

std::string without_utf16(std::string_view piece, std::string_view head)
{
    if (head.size() >= 2 && (head.starts_with("\xFE\xFF") || head[0] == 0))
        return utf16_to_utf8(piece, true);
    if (head.size() >= 2 && (head.starts_with("\xFF\xFE") || head[1] == 0))
        return utf16_to_utf8(piece, false);
    return std::string(piece);
}

std::string as_utf8(std::string_view bytes)
{
    const std::string text = repaired_utf8(without_utf16(bytes, bytes));
    return text.substr(text.starts_with(byte_order_mark) ? byte_order_mark.size() : 0);
}

std::string without_controls(std::string_view text)
{
    namespace utf = boost::locale::utf;
    std::string shown;
    for (const char *at = text.data(), *end = at + text.size(); at != end;) {
        const char* next = at;
        auto code = utf::utf_traits<char>::decode(next, end);
        if (code == utf::illegal || code == utf::incomplete) {
            code = static_cast<unsigned char>(*at); // as a terminal in Latin-1 takes it
            next = at + 1;
        }
        if (is_control(code)) {
            std::array<char, 16> escape{};
            std::snprintf(escape.data(), escape.size(),
                          code <= 0xFF ? "\\x%02x" : "\\u%04x",
                          static_cast<unsigned>(code));
            shown += escape.data();
        } else {
            shown.append(at, next);
        }
        at = next;
    }
    return shown;
}

} // namespace gr::noncoherent
