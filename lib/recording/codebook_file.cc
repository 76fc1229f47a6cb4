// SPDX-License-Identifier: GPL-3.0-or-later
#include "builtin_codebooks.h"
#include "recording/codebook_formats.h"
#include "recording/formats.h"
#include "support/json_file.h"
#include "support/require.h"
#include "support/text_encoding.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <filesystem>
#include <iterator>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace gr::noncoherent {

namespace {

constexpr int codebook_format = 1;
const std::string codebook_kind = "grassmann-codebook";

grassmann_codebook codebook_in(const std::string& name, const nlohmann::json& document)
{
    const json_fields fields(name, "a codebook", document);
    require(fields.text("kind") == codebook_kind,
            "its \"kind\" is not \"" + codebook_kind + "\"");
    const auto format = fields.integer("format", 1, 1 << 30).value_or(0);
    require(format == codebook_format,
            "has format " + std::to_string(format) + "; this version reads format 1");
    const auto T = fields.integer("length", 1, 1 << 10).value_or(0),
               M = fields.integer("antennas", 1, 1 << 10).value_or(0);
    const nlohmann::json* points = fields.array("points");
    require(T > 0 && M > 0 && points, "needs \"length\", \"antennas\" and \"points\"");

    std::vector<std::complex<double>> entries;
    for (const auto& point : *points) {
        require(point.is_array() && std::ssize(point) == 2 * T * M &&
                    std::all_of(point.begin(), point.end(),
                                [](const auto& part) { return part.is_number(); }),
                "has the wrong shape: each point must be " + std::to_string(2 * T * M) +
                    " numbers");
        for (size_t i = 0; i < point.size(); i += 2)
            entries.emplace_back(point[i].get<double>(), point[i + 1].get<double>());
    }
    return {static_cast<int>(T), static_cast<int>(M), std::move(entries)};
}

/// Puts `name` before any error of `read` that does not start with it.
template <typename Read>
grassmann_codebook naming_errors(const std::string& name, const Read& read)
{
    try {
        return read();
    } catch (const std::invalid_argument& error) {
        if (std::string_view(error.what()).starts_with(name + ":"))
            throw;
        refuse_file(name, error.what());
    }
}

grassmann_codebook read_codebook_file(const std::string& path)
{
    const file_range file = file_range::open(path);
    require(file.size <= max_json_bytes, "is over 16 MiB, which no codebook is");
    if (is_npy(file.head()))
        return read_npy_codebook(file);
    if (is_mat(file.head()))
        return read_mat_codebook(file);
    if (as_utf8(file.bytes(0, 256)).find('{') != std::string::npos)
        return codebook_in(path, parse_json(path, file.bytes(0, file.size)));
    return read_text_codebook(file);
}

} // namespace

std::vector<std::string> grassmann_codebook::builtin_names()
{
    std::vector<std::string> names;
    for (const auto& book : builtin_codebooks)
        names.emplace_back(book.name);
    return names;
}

grassmann_codebook grassmann_codebook::load(const std::string& name_or_path)
{
    std::string names;
    for (const auto& book : builtin_codebooks) {
        if (book.name == name_or_path)
            return from_json(book.json);
        names += (names.empty() ? "" : ", ") + std::string(book.name);
    }
    std::error_code error;
    if (!std::filesystem::is_regular_file(name_or_path, error))
        refuse_file(name_or_path,
                    "neither a built-in codebook (" + names + ") nor a file");
    return naming_errors(name_or_path, [&] { return read_codebook_file(name_or_path); });
}

grassmann_codebook grassmann_codebook::from_json(const std::string& text)
{
    const std::string name = "the codebook";
    return naming_errors(name, [&] { return codebook_in(name, parse_json(name, text)); });
}

/// One point to a line, to nine decimals.
std::string grassmann_codebook::to_json(const std::string& origin) const
{
    const nlohmann::ordered_json header{{"kind", codebook_kind},
                                        {"format", codebook_format},
                                        {"origin", origin},
                                        {"length", d_length},
                                        {"antennas", d_antennas}};
    std::string text =
        header.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
    text.back() = ',';
    text += "\"points\":[";
    const size_t size = d_entries.size() / d_points;
    for (size_t at = 0; at < d_entries.size(); at += size) {
        std::vector<double> parts;
        for (size_t i = at; i < at + size; ++i)
            for (const double part : {d_entries[i].real(), d_entries[i].imag()})
                parts.push_back(std::round(part * 1e9) / 1e9);
        text += (at == 0 ? "\n" : ",\n") + nlohmann::json(parts).dump();
    }
    return text + "\n]}\n";
}

superposition superposition::load(const std::vector<double>& shares,
                                  const std::vector<std::string>& codebooks)
{
    std::vector<std::string> names = codebooks;
    if (names.empty() && shares.size() == 2) {
        names = {"4x2x16_strong", "4x2x16_weak"};
        if (shares[1] > shares[0])
            std::swap(names[0], names[1]);
    } else if (names.empty()) {
        names = {"4x2x16"};
    }
    std::vector<grassmann_codebook> books;
    std::transform(names.begin(), names.end(), std::back_inserter(books),
                   grassmann_codebook::load);
    return {shares, std::move(books)};
}

superposition superposition::from_json(const std::string& text)
{
    const std::string name = "the superposition";
    const nlohmann::json document = parse_json(name, text);
    require(document.is_array(), name + " must be a list of users");
    std::vector<double> shares;
    std::vector<grassmann_codebook> books;
    for (const auto& user : document) {
        shares.push_back(
            json_fields(name, "a user", user).number("share", 0, 1e12).value_or(0));
        books.push_back(naming_errors(name, [&] { return codebook_in(name, user); }));
    }
    return {shares, std::move(books)};
}

std::string superposition::to_json() const
{
    nlohmann::json all;
    for (int k = 0; k < users(); ++k) {
        all.push_back(nlohmann::json::parse(d_codebooks[k].to_json()));
        all.back()["share"] = d_shares[k];
    }
    return all.dump();
}

} // namespace gr::noncoherent
