// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <nlohmann/json.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

/// JSON from files that anyone may have written. Every error is a std::invalid_argument
/// whose message starts with `name`, the file as the user knows it.
namespace gr::noncoherent {

inline constexpr std::size_t max_json_bytes = std::size_t{16} << 20;
inline constexpr int max_json_depth = 64;

/// Throws if a document of `bytes` is over the limit. Call it before reading one.
void require_json_size(const std::string& name, std::uint64_t bytes);

/// Parses any encoding that as_utf8() takes, with any line ending. A key that appears
/// twice in one object is refused.
nlohmann::json parse_json(const std::string& name, std::string_view bytes);

/// parse_json() of a file.
nlohmann::json read_json_file(const std::string& path);

/// Typed, range-checked members of one JSON object. A member that is absent or null
/// gives an empty result; one of the wrong type or out of range throws.
class json_fields
{
public:
    /// Throws unless `value`, which messages call `role`, is an object. Keeps a
    /// reference to `value`.
    json_fields(std::string name, std::string_view role, const nlohmann::json& value);

    const nlohmann::json* find(const char* key) const;
    const nlohmann::json* array(const char* key) const;
    std::optional<std::string> text(const char* key) const;

    /// Also takes a number or a fraction in quotes, such as "1/2".
    std::optional<double> number(const char* key, double low, double high) const;

    /// Takes 4.0 for 4, since some writers have only one kind of number.
    std::optional<std::int64_t>
    integer(const char* key, std::int64_t low, std::int64_t high) const;

private:
    [[noreturn]] void refuse(const char* key, const std::string& expected) const;

    std::string d_name;
    const nlohmann::json& d_object;
};

/// Text from a file, made fit for a message: printable ASCII, cut to `limit` characters.
std::string printable(std::string_view text, std::size_t limit = 60);

} // namespace gr::noncoherent
