// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {

/// How much of a file has arrived.
struct file_progress {
    bool started = false;  ///< whether any of it has; until then its size is unknown
    bool complete = false; ///< every byte is there, and the whole file's CRC-32 is right
    std::uint64_t size = 0;
    std::uint64_t received = 0;
    std::vector<std::pair<std::uint64_t, std::uint64_t>> missing; ///< [begin, end)
    std::uint64_t other_packets = 0; ///< those of another file, or of none
    std::string error;               ///< why the file could not be written, if so
    std::uint64_t plain_packets = 0; ///< those among other_packets that are of no file
    std::uint32_t checksum = 0;      ///< the CRC-32 that its packets give it
    std::string path; ///< where it is once complete; empty if it is not saved
    /// Every byte has arrived once, and the whole file's CRC is wrong. `error` says so,
    /// and `received` counts anew, until a later pass has mended the file.
    bool wrong_crc = false;
    /// Those among other_packets whose files came after the first 4,096.
    std::uint64_t refused_packets = 0;
};

} // namespace gr::noncoherent
