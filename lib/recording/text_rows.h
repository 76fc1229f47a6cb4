// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recording/input_file.h"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Lines, fields and numbers, as scripts, instruments and spreadsheets write them.
namespace gr::noncoherent {

/// Streams the lines of a file in UTF-8, UTF-16 or a code page, with any line ending.
class line_reader
{
public:
    static constexpr std::size_t max_line_bytes = 1 << 16;

    explicit line_reader(file_range file);

    /// The next line, which is valid until the call after. Nothing at the end.
    std::optional<std::string_view> next();

    /// Of the last line, from 1.
    std::uint64_t number() const { return d_number; }

    /// Whether the file ended before the last line did.
    bool is_unfinished() const { return d_unfinished; }

private:
    file_range d_file;
    std::string d_head; ///< the first bytes, which tell the encoding
    std::string d_text;
    std::size_t d_used = 0;
    std::uint64_t d_read = 0, d_number = 0;
    bool d_after_return = false, d_unfinished = false;
};

/// The fields of a line, without their quotes and the blanks around them. A separator of
/// ' ' stands for any run of blanks. Empty fields at the end are dropped.
std::vector<std::string_view> split_fields(std::string_view line, char separator);

/// Appends a field's number, or the two of a complex one such as (1+2j) or 1 - 2i. A
/// decimal comma will do. False, with nothing appended, if the field is anything else.
bool append_numbers(std::string_view field, std::vector<double>& numbers);

} // namespace gr::noncoherent
