// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recording/input_file.h"

#include <matio.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// A MATLAB file of version 5 to 7 with its variables uncompressed, in a spool if they
/// were not. matio would inflate a variable from its start for every piece that is read.
/// Throws if the file is truncated, which matio does not notice.
file_range uncompressed_mat(const file_range& file);

/// A MATLAB file of version 5 to 7.3 whose variables have been listed, but not read.
class mat_file
{
public:
    struct array {
        std::string name; ///< as MATLAB would spell it, such as "run(2).iq"
        matvar_t* variable;
    };

    explicit mat_file(const file_range& file);

    mat_t* handle() const { return d_handle.get(); }

    /// In bytes, once uncompressed.
    std::uint64_t size() const { return d_file.size; }

    /// The numeric arrays, with those inside structures and cells.
    const std::vector<array>& arrays() const { return d_arrays; }

private:
    void list(const std::string& name, matvar_t* variable, int depth);

    file_range d_file;
    std::unique_ptr<mat_t, int (*)(mat_t*)> d_handle;
    std::vector<std::unique_ptr<matvar_t, void (*)(matvar_t*)>> d_variables;
    std::vector<array> d_arrays;
};

} // namespace gr::noncoherent
