// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/formats.h"
#include "recording/spool.h"
#include "recording/text_rows.h"
#include "support/json_file.h"
#include "support/text_encoding.h"

#include <boost/algorithm/string/predicate.hpp>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

constexpr std::uint64_t max_heading_lines = 1000;

/// The rows that settle which columns hold samples. Noise rises through 16 of them in a
/// row once in 16! tries, so a column that does is an index or a time.
constexpr std::size_t first_rows = 256, least_rising_rows = 16;

bool starts_as_number(std::string_view text)
{
    const auto first = text.find_first_not_of(" \t\"'(+-.");
    return first != std::string_view::npos && text[first] >= '0' && text[first] <= '9';
}

/// Whether a line that is not a row has enough numbers to be one that is damaged.
bool looks_like_row(std::string_view line, char separator, std::size_t columns)
{
    const auto fields = split_fields(line, separator);
    const std::size_t numbers = std::ranges::count_if(fields, starts_as_number);
    return starts_as_number(line) ||
           (numbers > 0 && (2 * numbers >= fields.size() || fields.size() == columns));
}

bool has_binary_bytes(std::string_view text)
{
    return std::ranges::any_of(text, [](unsigned char byte) {
        return byte < ' ' &&
               std::string_view("\t\n\f\r\x1A").find(static_cast<char>(byte)) ==
                   std::string_view::npos;
    });
}

/// Without any comment. Empty if no field is left.
std::string_view fields_of(std::string_view line)
{
    line = line.substr(0, std::min(line.find('#'), line.find('%')));
    return line.find_first_not_of(" \t,;|\"\x1A") == std::string_view::npos ? "" : line;
}

/// Fills `row`, or says why not.
std::string parse_row(std::string_view line, char separator, std::vector<double>& row)
{
    row.clear();
    for (const std::string_view field : split_fields(line, separator))
        if (!append_numbers(field, row))
            return "'" + printable(field, 30) + "' is not a number";
    return {};
}

/// The separator that makes a line a row of at least I and Q, and fills `row`.
std::optional<char> separator_of(std::string_view line, std::vector<double>& row)
{
    // A comma comes before the semicolon, or "1,2" would be one number.
    for (const char separator : {',', ';', '\t', '|', ' '})
        if (parse_row(line, separator, row).empty() && row.size() >= 2)
            return separator;
    return {};
}

/// Whether text leads up to a row of numbers, within the limits.
bool leads_to_row(const file_range& file)
try {
    line_reader lines(file);
    std::vector<double> row;
    for (auto line = lines.next(); line && !has_binary_bytes(*line);
         line = lines.next()) {
        if (separator_of(fields_of(*line), row))
            return true;
        if (lines.number() > max_heading_lines)
            break;
    }
    return false;
} catch (const std::invalid_argument&) {
    return false; // a line that is too long, as weak unsigned bytes make
}

/// The rows of numbers in a file, without its titles, headings and comments.
class number_table
{
public:
    explicit number_table(const file_range& file) : d_name(file.name), d_lines(file) {}

    /// Appends the next row to `numbers`, unless the file has ended.
    bool append_row(std::vector<double>& numbers, std::vector<std::string>& warnings)
    {
        while (auto line = d_lines.next()) {
            line = fields_of(*line);
            if (line->empty())
                continue;
            if (d_columns == 0 && !find_separator(*line, warnings))
                continue;
            const std::string fault = parse_row(*line, d_separator, d_row);
            if (fault.empty() && d_row.size() == d_columns) {
                numbers.insert(numbers.end(), d_row.begin(), d_row.end());
                return true;
            }
            const std::string place = "line " + std::to_string(d_lines.number());
            if (d_lines.is_unfinished())
                warnings.push_back(d_name + ": " + place +
                                   " is truncated and is left out");
            else if (!fault.empty())
                refuse_file(d_name, std::string(place).append(": ").append(fault));
            else
                refuse_file(d_name, place + " has " + std::to_string(d_row.size()) +
                                        " number(s), but the lines before it have " +
                                        std::to_string(d_columns));
        }
        return false;
    }

    std::size_t columns() const { return d_columns; }

    [[noreturn]] void refuse_as_rowless() const
    {
        refuse_file(d_name,
                    "looks like text, but has no row of I and Q, which is numbers "
                    "alone; it has lines like '" +
                        printable(d_heading) + "'");
    }

    /// Whether the heading calls a column "Q" or "imag".
    bool is_called_q(std::size_t column) const
    {
        const auto names = split_fields(d_heading, d_separator);
        return names.size() == d_columns && (boost::istarts_with(names[column], "q") ||
                                             boost::istarts_with(names[column], "im"));
    }

private:
    /// Whether this line is the first row. If not, it may be the heading.
    bool find_separator(std::string_view line, std::vector<std::string>& warnings)
    {
        if (const auto separator = separator_of(line, d_row)) {
            d_separator = *separator;
            d_columns = d_row.size();
            choose_heading(warnings);
            return true;
        }
        d_skipped.emplace_back(line);
        d_heading = line;
        if (d_lines.number() > max_heading_lines)
            refuse_as_rowless();
        return false;
    }

    /// The heading is the last line before the rows, and before any that are damaged.
    void choose_heading(std::vector<std::string>& warnings)
    {
        const auto heading = std::find_if_not(
            d_skipped.rbegin(), d_skipped.rend(), [&](const std::string& line) {
                return looks_like_row(line, d_separator, d_columns);
            });
        if (const auto damaged = heading - d_skipped.rbegin(); damaged > 0)
            warnings.push_back(
                d_name + ": '" + printable(*heading.base()) +
                "' is not a row of numbers, so it is taken as a heading, and left out" +
                (damaged > 1
                     ? " with the " + std::to_string(damaged - 1) + " line(s) after it"
                     : ""));
        d_heading = heading == d_skipped.rend() ? "" : *heading;
        d_skipped = {};
    }

    std::string d_name;
    line_reader d_lines;
    std::vector<std::string> d_skipped; ///< the lines before the first row
    std::string d_heading;
    char d_separator = ',';
    std::size_t d_columns = 0;
    std::vector<double> d_row;
};

/// The columns that hold samples, in the order I, Q, I, Q.
std::vector<std::size_t> sample_columns(const std::string& name,
                                        const number_table& table,
                                        const std::vector<double>& numbers)
{
    const std::size_t width = table.columns();
    const auto rises = [&](std::size_t column) {
        for (std::size_t at = column + width; at < numbers.size(); at += width)
            if (!(numbers[at] > numbers[at - width]))
                return false;
        return numbers.size() >= least_rising_rows * width;
    };
    std::vector<std::size_t> columns;
    for (std::size_t column = 0; column < width; column++)
        if (!rises(column))
            columns.push_back(column);
    if (columns.empty() || columns.size() % 2 != 0)
        refuse_file(name, "has " + std::to_string(columns.size()) +
                              " column(s) besides any index or time, but each antenna "
                              "needs two: I and Q");
    for (std::size_t i = 0; i < columns.size(); i += 2)
        if (table.is_called_q(columns[i]) && !table.is_called_q(columns[i + 1]))
            std::swap(columns[i], columns[i + 1]);
    return columns;
}

} // namespace

bool is_table(const file_range& file)
{
    const std::string head = file.bytes(0, 4096);
    const std::string text = without_utf16(head, head);
    if (has_binary_bytes(text))
        return false;
    // Such text is taken even if it has no row, so that the error can say what it lacks.
    const auto count = [&](unsigned char low, unsigned char high) {
        return std::ranges::count_if(
            text, [&](unsigned char byte) { return byte >= low && byte <= high; });
    };
    return (count('0', '9') > count(0x7F, 0xFF) &&
            text.find_first_of("\r\n") != std::string::npos) ||
           leads_to_row(file);
}

recording_layout parse_table(const file_range& file, const recording_options& options)
{
    recording_layout layout = layout_of(file, "text");
    layout.set_rate(file.name, {}, options.sample_rate);
    number_table table(file);
    spool converted(file);
    std::vector<std::size_t> columns;
    std::vector<double> numbers;
    std::vector<float> values;
    for (std::size_t rows = first_rows; rows == first_rows;) {
        numbers.clear();
        values.clear();
        for (rows = 0;
             rows < first_rows && table.append_row(numbers, layout.info.warnings);)
            rows++;
        if (table.columns() == 0)
            table.refuse_as_rowless();
        if (columns.empty())
            columns = sample_columns(file.name, table, numbers);
        for (std::size_t row = 0; row < rows; row++)
            for (const std::size_t column : columns)
                values.push_back(
                    static_cast<float>(numbers[row * table.columns() + column]));
        converted.write({reinterpret_cast<const char*>(values.data()),
                         values.size() * sizeof(float)});
    }
    track samples(converted.content(), {'f', 4, std::endian::native == std::endian::big},
                  static_cast<int>(columns.size() / 2));
    samples.append(0, converted.size());
    layout.add(std::move(samples));
    return layout;
}

} // namespace gr::noncoherent
