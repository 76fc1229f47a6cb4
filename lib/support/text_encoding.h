// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <string_view>

/// Text files as editors and Windows save them. Each is expected to start with an ASCII
/// character, so a zero among its first two bytes marks UTF-16 as a byte-order mark does.
namespace gr::noncoherent {

inline constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF"; ///< in UTF-8

/// A piece of the file that starts with `head`: as UTF-8 if the file is UTF-16, and
/// otherwise as it is.
std::string without_utf16(std::string_view piece, std::string_view head);

/// A whole file as UTF-8 with no byte-order mark. Bytes that are not UTF-8, as a legacy
/// code page leaves in a description, become U+FFFD.
std::string as_utf8(std::string_view bytes);

/// `text` made safe for one line of a terminal. Control characters, line separators and
/// marks that reverse the direction of writing become escapes such as \x1b and \u202e.
/// Letters of every script stay, and so do other bytes that are not UTF-8.
std::string without_controls(std::string_view text);

} // namespace gr::noncoherent
