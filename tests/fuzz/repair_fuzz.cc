// SPDX-License-Identifier: GPL-3.0-or-later
// Sources: packets/repair.cc packets/file_chunks.cc packets/file_transfer.cc
// Sources: support/bytes.cc support/require.cc
// Chunks and repair packets from anyone, through the collector of files.
#include "packets/file_transfer.h"
#include "recording/scratch_folder.h"

#include <algorithm>
#include <cstdlib>

using namespace gr::noncoherent;

/// The input is packets, each after a byte with its length.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    constexpr uint64_t max_bytes = 1 << 16;
    const scratch_folder folder;
    file_collector collector(folder.path("file"), max_bytes, false);
    for (byte_view rest(data, size); rest.size() > 1;) {
        const size_t length = take_number(rest, 1);
        const byte_view packet = rest.first(std::min(rest.size(), length));
        rest = rest.subspan(packet.size());
        const auto repair = repair_packet::parse(packet);
        if (repair && !std::ranges::equal(repair->packet(), packet))
            std::abort();
        collector.add(packet);
    }
    // No more of the file can be known than has arrived.
    if (collector.progress().received > std::min(size, max_bytes))
        std::abort();
    return 0;
}
