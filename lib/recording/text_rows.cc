// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/text_rows.h"

#include "support/text_encoding.h"

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <charconv>
#include <system_error>
#include <utility>

namespace gr::noncoherent {
namespace {

std::string_view trimmed(std::string_view text, std::string_view unwanted)
{
    text.remove_prefix(std::min(text.find_first_not_of(unwanted), text.size()));
    return text.substr(0, text.find_last_not_of(unwanted) + 1);
}

/// Takes a signed number off the front of `text`.
std::optional<double> take_real(std::string_view& text)
{
    double sign = 1;
    // Twice, since older NumPy writes 1+-2j.
    for (int i = 0; i < 2 && (text.starts_with('+') || text.starts_with('-')); i++) {
        sign = text[0] == '-' ? -sign : sign;
        text = trimmed(text.substr(1), " ");
    }
    double value = 0;
    const auto [stop, error] =
        std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc{})
        return {};
    text = trimmed(text.substr(stop - text.data()), " ");
    return sign * value;
}

} // namespace

line_reader::line_reader(file_range file)
    : d_file(std::move(file)), d_head(d_file.bytes(0, 2))
{
}

std::optional<std::string_view> line_reader::next()
{
    for (;;) {
        if (d_used < d_text.size() && std::exchange(d_after_return, false) &&
            d_text[d_used] == '\n')
            d_used++;
        const std::string_view rest = std::string_view(d_text).substr(d_used);
        const std::size_t length =
            std::find_if(rest.begin(), rest.end(),
                         [](char each) { return each == '\n' || each == '\r'; }) -
            rest.begin();
        if (length > max_line_bytes)
            refuse_file(d_file.name, "line " + std::to_string(d_number + 1) +
                                         " is longer than the limit of 64 KiB; put each "
                                         "sample on a line of its own");
        if (length == rest.size() && d_read < d_file.size) {
            const std::string bytes = d_file.bytes(d_read, max_line_bytes);
            d_read += bytes.size();
            d_text.erase(0, std::exchange(d_used, 0));
            d_text += without_utf16(bytes, d_head);
            boost::replace_all(d_text, byte_order_mark, "");
            boost::replace_all(d_text, "\u2212", "-"); // the typesetter's minus
            boost::replace_all(d_text, "\u00A0", " "); // a space that does not break
            continue;
        }
        if (rest.empty())
            return {};
        d_unfinished = length == rest.size();
        d_after_return = !d_unfinished && rest[length] == '\r';
        d_used += d_unfinished ? length : length + 1;
        d_number++;
        return rest.substr(0, length);
    }
}

std::vector<std::string_view> split_fields(std::string_view line, char separator)
{
    std::vector<std::string_view> fields;
    bool quoted = false;
    for (std::size_t begin = 0, at = 0; at <= line.size(); at++) {
        const bool at_end = at == line.size();
        quoted ^= !at_end && line[at] == '"';
        if (!at_end &&
            (quoted || (line[at] != separator && (separator != ' ' || line[at] != '\t'))))
            continue;
        const std::string_view field = trimmed(line.substr(begin, at - begin), " \t\"'");
        if (separator != ' ' || !field.empty())
            fields.push_back(field);
        begin = at + 1;
    }
    while (!fields.empty() && fields.back().empty())
        fields.pop_back();
    return fields;
}

bool append_numbers(std::string_view field, std::vector<double>& numbers)
{
    std::string with_points;
    if (field.find(',') != std::string_view::npos)
        field = with_points = boost::replace_all_copy(std::string(field), ",", ".");
    // Brackets around a real number are an accountant's minus sign, or perhaps not.
    if (field.ends_with("j)") || field.ends_with("i)"))
        field = trimmed(field, "() ");
    const auto is_unit = [&] { return field == "i" || field == "j"; };
    const auto first = take_real(field);
    if (!first)
        return false;
    if (field.empty()) {
        numbers.push_back(*first);
    } else if (is_unit()) {
        numbers.insert(numbers.end(), {0, *first});
    } else {
        const auto second =
            field[0] == '+' || field[0] == '-' ? take_real(field) : std::nullopt;
        if (!second || !is_unit())
            return false;
        numbers.insert(numbers.end(), {*first, *second});
    }
    return true;
}

} // namespace gr::noncoherent
