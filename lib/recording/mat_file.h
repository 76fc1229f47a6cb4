// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recording/input_file.h"

#include <complex>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

/// The numeric arrays of a MATLAB file of version 5 to 7.3, listed but not yet read.
namespace gr::noncoherent {

inline constexpr std::size_t max_mat_arrays = 65536;
inline constexpr int max_mat_depth = 8;

struct mat_array {
    std::string name;                 ///< as MATLAB would spell it, such as "run(2).iq"
    std::vector<std::uint64_t> shape; ///< at least two axes; the first varies fastest
    char kind = 'f';                  ///< 'f' float, 'i' signed, 'u' unsigned
    int width = 8;                    ///< bytes of one real number
    bool is_complex = false;

    /// Fills `to` with the elements whose index along `axis` is one of `count` from
    /// `first` on. They are in MATLAB's order and this machine's byte order, and an
    /// imaginary part follows its real one. False if the file is damaged. It keeps the
    /// file open.
    std::function<bool(
        std::size_t axis, std::uint64_t first, std::uint64_t count, std::span<char> to)>
        read{};

    /// The number of elements, as a double so that it cannot overflow.
    double size() const;

    /// Every element, so check size() first. Empty if the file is damaged.
    std::vector<std::complex<double>> values() const;
};

/// Those inside structures and cells are included, and empty ones are not.
std::vector<mat_array> mat_arrays(const file_range& file);

/// The same for versions 5 to 7, and for 7.3, which is HDF5.
std::vector<mat_array> mat_5_arrays(const file_range& file);
std::vector<mat_array> mat_73_arrays(const file_range& file);

/// A MATLAB file of version 5 to 7 with its variables uncompressed, in a spool if they
/// were not. matio would inflate a variable from its start for every piece that is read.
/// Throws if the file is truncated, which matio does not notice.
file_range uncompressed_mat(const file_range& file);

} // namespace gr::noncoherent
