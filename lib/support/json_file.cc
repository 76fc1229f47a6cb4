// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/json_file.h"

#include "support/require.h"
#include "support/text_encoding.h"

#include <array>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <fstream>
#include <locale>
#include <sstream>
#include <stdexcept>
#include <unordered_set>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// "0.5" or "1/2"; NaN for anything else.
double typed_number(const std::string& text)
{
    std::istringstream words(text);
    words.imbue(std::locale::classic());
    double numerator = 0, denominator = 1;
    char stroke = 0;
    if (!(words >> numerator) ||
        (words >> stroke &&
         (stroke != '/' || !(words >> denominator) || words >> stroke)))
        return NAN;
    return numerator / denominator;
}

/// Checks syntax, depth and keys in a pass that builds nothing.
class json_checker : public nlohmann::json::json_sax_t
{
public:
    std::string fault;

    bool null() override { return true; }
    bool boolean(bool) override { return true; }
    bool number_integer(number_integer_t) override { return true; }
    bool number_unsigned(number_unsigned_t) override { return true; }
    bool number_float(number_float_t, const string_t&) override { return true; }
    bool string(string_t&) override { return true; }
    bool binary(binary_t&) override { return true; }
    bool start_object(std::size_t) override { return enter(); }
    bool start_array(std::size_t) override { return enter(); }
    bool end_object() override { return leave(); }
    bool end_array() override { return leave(); }

    bool key(string_t& key) override
    {
        if (!d_keys.back().insert(key).second)
            fault = "the key '" + printable(key) + "' appears twice in one object";
        return fault.empty();
    }

    bool parse_error(std::size_t,
                     const std::string&,
                     const nlohmann::json::exception& error) override
    {
        const std::string_view what = error.what(); // "[json.exception.ID] cause"
        fault = "not valid JSON: " + printable(what.substr(what.find(' ') + 1), 200);
        return false;
    }

private:
    bool enter()
    {
        d_keys.emplace_back();
        if (std::ssize(d_keys) > max_json_depth)
            fault = "JSON nested deeper than the limit of " +
                    std::to_string(max_json_depth) + " levels";
        return fault.empty();
    }

    bool leave()
    {
        d_keys.pop_back();
        return true;
    }

    std::vector<std::unordered_set<std::string>> d_keys;
};

} // namespace

std::string printable(std::string_view text, std::size_t limit)
{
    std::string shown(text.substr(0, limit));
    for (char& character : shown)
        if (character < ' ' || character > '~')
            character = '?';
    return text.size() > limit ? shown + "..." : shown;
}

void require_json_size(const std::string& name, std::uint64_t bytes)
{
    if (bytes > max_json_bytes)
        throw std::invalid_argument(name + ": larger than the limit of " +
                                    std::to_string(max_json_bytes >> 20) +
                                    " MiB for a JSON file");
}

nlohmann::json parse_json(const std::string& name, std::string_view bytes)
{
    require_json_size(name, bytes.size());
    require(!bytes.empty(), name + ": the file is empty, where JSON was expected");
    const std::string text = as_utf8(bytes);
    json_checker checker;
    if (!nlohmann::json::sax_parse(text, &checker))
        throw std::invalid_argument(name + ": " + checker.fault);
    return nlohmann::json::parse(text);
}

nlohmann::json read_json_file(const std::string& path)
{
    std::ifstream file(path, std::ios::binary);
    std::string bytes;
    std::array<char, 1 << 14> block{};
    while (file) {
        file.read(block.data(), block.size());
        bytes.append(block.data(), file.gcount());
        require_json_size(path, bytes.size());
    }
    if (!file.eof())
        throw std::invalid_argument(path + ": " + std::strerror(errno));
    return parse_json(path, bytes);
}

json_fields::json_fields(std::string name,
                         std::string_view role,
                         const nlohmann::json& value)
    : d_name(std::move(name)), d_object(value)
{
    if (!value.is_object())
        throw std::invalid_argument(d_name + ": " + std::string(role) +
                                    " must be a JSON object, not " + value.type_name());
}

const nlohmann::json* json_fields::find(const char* key) const
{
    const auto found = d_object.find(key);
    return found == d_object.end() || found->is_null() ? nullptr : &*found;
}

const nlohmann::json* json_fields::array(const char* key) const
{
    const auto* value = find(key);
    if (value && !value->is_array())
        refuse(key, "an array");
    return value;
}

std::optional<std::string> json_fields::text(const char* key) const
{
    const auto* value = find(key);
    if (!value)
        return {};
    if (!value->is_string())
        refuse(key, "a string");
    return value->get<std::string>();
}

std::optional<double> json_fields::number(const char* key, double low, double high) const
{
    const auto* value = find(key);
    if (!value)
        return {};
    const double number = value->is_number()   ? value->get<double>()
                          : value->is_string() ? typed_number(value->get<std::string>())
                                               : NAN;
    if (number >= low && number <= high)
        return number;
    std::ostringstream expected;
    expected << "a number from " << low << " to " << high;
    refuse(key, expected.str());
}

std::optional<std::int64_t>
json_fields::integer(const char* key, std::int64_t low, std::int64_t high) const
{
    const auto* value = find(key);
    if (!value)
        return {};
    const double number = value->is_number() ? value->get<double>() : NAN;
    if (std::abs(number) < 0x1p63 && number == std::floor(number)) {
        const auto whole = value->get<std::int64_t>();
        if (whole >= low && whole <= high)
            return whole;
    }
    refuse(key,
           "a whole number from " + std::to_string(low) + " to " + std::to_string(high));
}

void json_fields::refuse(const char* key, const std::string& expected) const
{
    throw std::invalid_argument(d_name + ": " + key + " must be " + expected + ", not " +
                                printable(d_object.at(key).dump()));
}

} // namespace gr::noncoherent
