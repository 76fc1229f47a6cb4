// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/repair.h"
#include "packets/unchanged_file.h"

#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {

/// Turns a regular file into packets of at most `packet_bytes`.
///
/// Without repair, each pass is the file's chunks in order. With it, the blocks take
/// turns, so that an outage or a late receiver costs each about the same. A block sends
/// its chunks once, and after that only repair packets, each of them new.
class file_splitter
{
public:
    /// @param repair  repair packets in a pass for each chunk; 0 for none at all
    /// @param passes  0 for ever
    file_splitter(const std::string& path,
                  size_t packet_bytes,
                  double repair,
                  uint64_t passes);

    /// An empty file has one.
    uint64_t packets_per_pass() const { return d_per_block * d_blocks; }

    uint64_t total_packets() const
    {
        return d_passes == 0 ? UINT64_MAX : d_passes * packets_per_pass();
    }

    /// Throws std::runtime_error if its part of the file has changed since it was opened.
    byte_string packet(uint64_t index);

    /// The same for all of the file.
    void check_unchanged() { d_file.check(); }

private:
    byte_string read(uint64_t offset);
    byte_string chunk_packet(uint64_t offset);
    byte_string repair_for(uint64_t block, uint64_t number);

    unchanged_file d_file;
    block_layout d_layout{};
    uint64_t d_passes;
    bool d_repairs = false;
    uint64_t d_blocks = 1,
             d_per_block = 1; ///< that take turns, and their packets in a pass

    /// One reading of a block gives the repair packets of a whole turn.
    std::pair<uint64_t, uint64_t> d_turn_of{UINT64_MAX, 0}; ///< block and first number
    std::vector<byte_string> d_turn;
};

} // namespace gr::noncoherent
