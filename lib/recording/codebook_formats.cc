// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/codebook_formats.h"
#include "recording/header_fields.h"
#include "recording/mat_file.h"
#include "recording/npy.h"
#include "recording/text_rows.h"
#include "support/json_file.h"
#include "support/require.h"
#include "support/samples.h"

#include <algorithm>
#include <complex>
#include <filesystem>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace gr::noncoherent {

namespace {

/// Checks a file's dimensions before anything is allocated for them, and then fills a
/// codebook with `entry(point, t, m)`.
template <typename Entry>
grassmann_codebook gather_codebook(const std::string& layout,
                                   uint64_t points,
                                   uint64_t T,
                                   uint64_t M,
                                   const Entry& entry)
{
    require(points >= 2 && points <= grassmann_codebook::max_points && M >= 1 && M < T &&
                T <= grassmann_codebook::max_length,
            "has the wrong shape: read as " + layout + ", it is " +
                std::to_string(points) + " points with T = " + std::to_string(T) +
                " and M = " + std::to_string(M) +
                "; a codebook has 2 to 256 points and 1 <= M < T <= 32");
    std::vector<cdouble> entries;
    for (size_t i = 0; i < points * T * M; ++i)
        entries.push_back(entry(i / (T * M), i / M % T, i % M));
    return {static_cast<int>(T), static_cast<int>(M), std::move(entries)};
}

mat_array find_codebook_variable(const file_range& file)
{
    std::vector<mat_array> cubes;
    for (const mat_array& array : mat_arrays(file)) {
        if (array.name == "Cbest")
            return array;
        if (array.shape.size() == 3)
            cubes.push_back(array);
    }
    require(cubes.size() == 1,
            "has no variable Cbest, nor a single array of T x M x points");
    return cubes[0];
}

/// The T of a name that starts "TxN", or 0.
size_t length_in_name(const std::string& path, size_t entries)
{
    std::istringstream name(std::filesystem::path(path).filename());
    size_t T = 0, points = 0;
    char times = 0;
    if (!(name >> T >> times >> points) || times != 'x')
        return 0;
    require(T * points == entries,
            "has the wrong shape: its name promises " + std::to_string(2 * T * points) +
                " numbers, but it has " + std::to_string(2 * entries));
    return T;
}

} // namespace

grassmann_codebook read_npy_codebook(const file_range& file)
{
    npy_header header = read_npy_header(file);
    require(
        header.shape.size() == 2 || header.shape.size() == 3,
        "has the wrong shape: a codebook is [points, T, M], or [points, T] for lines");
    header.shape.resize(3, 1);
    const uint64_t points = header.shape[0], T = header.shape[1], M = header.shape[2];
    const std::string bytes = file.bytes(header.data_offset, max_json_bytes);
    const auto real = [&](size_t at) {
        return header.type.width == 4
                   ? stored_number<float>(bytes, at, header.type.big_endian)
                   : stored_number<double>(bytes, at, header.type.big_endian);
    };
    return gather_codebook(
        "[points, T, M]", points, T, M, [&](size_t point, size_t t, size_t m) {
            const size_t at =
                header.type.bytes() * (header.fortran_order ? (m * T + t) * points + point
                                                            : (point * T + t) * M + m);
            require(at + header.type.bytes() <= bytes.size(), "is truncated");
            return cdouble(real(at), real(at + header.type.width));
        });
}

grassmann_codebook read_mat_codebook(const file_range& file)
{
    const mat_array found = find_codebook_variable(file);
    require(found.shape.size() == 3 && found.kind == 'f',
            "has the wrong shape: the codebook must be a floating-point array of T x M x "
            "points");
    const size_t T = found.shape[0], M = found.shape[1];
    std::vector<cdouble> values; // read once the shape has been checked
    return gather_codebook("T x M x points", found.shape[2], T, M,
                           [&](size_t point, size_t t, size_t m) {
                               if (values.empty())
                                   values = found.values();
                               require(!values.empty(), "is damaged or truncated");
                               return values[(point * M + m) * T + t];
                           });
}

grassmann_codebook read_text_codebook(const file_range& file)
{
    std::vector<double> numbers;
    line_reader lines(file);
    while (const auto line = lines.next())
        for (const std::string_view word : split_fields(*line, ' '))
            if (!append_numbers(word, numbers))
                require(false, "is not JSON, .npy or .mat, and as text '" +
                                   printable(word, 20) + "' is not a number");
    require(!numbers.empty() && numbers.size() % 2 == 0,
            "has the wrong shape: " + std::to_string(numbers.size()) +
                " numbers are not real and imaginary parts");
    const size_t entries = numbers.size() / 2;
    const auto entry = [&](size_t at) {
        return cdouble(numbers[at], numbers[entries + at]);
    };
    const auto has_unit_vectors = [&](size_t length) {
        double norm = 0;
        for (size_t at = 0; at < entries; ++at) {
            norm += std::norm(entry(at));
            if ((at + 1) % length == 0 && !(std::abs(std::exchange(norm, 0) - 1) < 1e-3))
                return false;
        }
        return entries % length == 0;
    };

    size_t T = length_in_name(file.name, entries);
    for (size_t length = 2; T == 0 && length <= grassmann_codebook::max_length; ++length)
        T = has_unit_vectors(length) ? length : 0;
    require(T > 0,
            "is not unitary: no length up to 32 cuts its numbers into unit vectors");
    return gather_codebook(
        "vectors", entries / T, T, 1,
        [&](size_t point, size_t t, size_t) { return entry(point * T + t); });
}

} // namespace gr::noncoherent
