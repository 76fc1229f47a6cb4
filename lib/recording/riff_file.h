// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recording/input_file.h"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// The chunks of a WAV file of any kind: RIFF; RIFX, which is big-endian; RF64 and BW64,
/// whose lengths are in a ds64 chunk; and W64, whose chunks have GUIDs and long lengths.
class riff_file
{
public:
    struct chunk {
        std::string id; ///< four characters, which also start a GUID
        std::uint64_t start, bytes;
    };

    /// Throws unless a data chunk is among the first 4,096.
    explicit riff_file(const file_range& file);

    bool big_endian() const { return d_mark == "RIFX"; }

    /// Up to 64 KiB of the first chunk with this id. Empty if there is none.
    std::string content(const std::string& id) const;

    /// The samples, with their length as the header counts it. A length of 32 bits that
    /// has wrapped is made whole, and one that means "unknown" reaches the file's end.
    const chunk& data() const { return d_data; }

    /// Whether what follows the data is not chunks. It is then more samples, which a
    /// recorder that was killed never counted.
    bool data_goes_on() const { return d_data_goes_on; }

private:
    bool is_w64() const { return d_mark == "riff"; }
    std::optional<chunk> chunk_at(std::uint64_t offset) const;
    std::uint64_t end_of(const chunk& last) const;
    bool list_chunks_after(const chunk& data);
    void measure_data();

    file_range d_file;
    std::string d_mark;
    std::uint64_t d_stated_end = 0;
    std::vector<chunk> d_chunks;
    chunk d_data{};
    bool d_data_goes_on = false;
};

} // namespace gr::noncoherent
