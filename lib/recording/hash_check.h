// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recording/input_file.h"

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

struct evp_md_ctx_st;

namespace gr::noncoherent {

/// Compares a data file with its core:sha512. The hash follows the reader through the
/// file, so a long recording opens at once and comes off the disk only once.
class hash_check
{
public:
    /// How far the hash will run to catch up. A file that is no longer than this can be
    /// checked as it is opened.
    static constexpr std::uint64_t reach = 64 << 20;

    hash_check(file_range data, std::string expected);

    /// Hashes up to byte `end`, unless that is out of reach. On reaching the end of the
    /// file, adds to `warnings` if the hashes differ.
    void follow(std::uint64_t end, std::vector<std::string>& warnings);

private:
    file_range d_data;
    std::string d_expected;
    std::shared_ptr<evp_md_ctx_st> d_state;
    std::uint64_t d_hashed = 0;
};

} // namespace gr::noncoherent
