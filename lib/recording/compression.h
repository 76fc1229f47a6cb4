// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recording/spool.h"

#include <string>
#include <string_view>
#include <vector>

namespace gr::noncoherent {

/// Whether `head` starts gzip, xz, zstd or bzip2 data.
bool is_compressed(std::string_view head);

/// The content of such a file, in a spool. One that is truncated, or fails its checksum,
/// gives what it has and a warning.
file_range decompressed(const file_range& file, std::vector<std::string>& warnings);

/// Appends the content of the gzip member or zlib stream at the front of `packed` to
/// `to`, and removes it from `packed`. Returns what is wrong with it, or nothing if it is
/// whole and has the right checksum.
std::string inflate_next(file_range& packed, spool& to);

} // namespace gr::noncoherent
