// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>
#include <system_error>

/// Numbers in the headers of files.
namespace gr::noncoherent {

/// The number that starts `offset` bytes into `bytes`; 0 if they end before it does.
template <typename Number>
Number stored_number(std::string_view bytes, std::size_t offset, bool big_endian = false)
{
    std::array<char, sizeof(Number)> copy{};
    if (offset <= bytes.size() && bytes.size() - offset >= copy.size())
        bytes.copy(copy.data(), copy.size(), offset);
    if (big_endian != (std::endian::native == std::endian::big))
        std::reverse(copy.begin(), copy.end());
    return std::bit_cast<Number>(copy);
}

/// The finite number that `text` spells, in any locale, with perhaps blanks around it.
inline std::optional<double> written_number(std::string_view text)
{
    constexpr std::string_view blanks(" \t\r\n\0", 5);
    text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
    text = text.substr(0, text.find_last_not_of(blanks) + 1);
    text.remove_prefix(text.starts_with('+') ? 1 : 0);
    double value = 0;
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, value);
    if (error != std::errc{} || stop != end || !std::isfinite(value))
        return {};
    return value;
}

} // namespace gr::noncoherent
