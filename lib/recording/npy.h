// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recording/input_file.h"
#include "recording/sample_type.h"

#include <cstdint>
#include <vector>

namespace gr::noncoherent {

/// The header of a NumPy file of complex numbers.
struct npy_header {
    sample_type type;
    bool fortran_order = false;
    std::vector<std::uint64_t> shape;
    std::uint64_t data_offset = 0;
};

npy_header read_npy_header(const file_range& file);

} // namespace gr::noncoherent
