// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/pcap_writer.h"

#include "support/require.h"

#include <algorithm>
#include <initializer_list>

namespace gr::noncoherent {
namespace {

constexpr std::uint32_t pcap_nanosecond_mark = 0xA1B23C4D;
constexpr std::uint32_t pcap_version = 2 | 4 << 16;   ///< 2.4, as two 16-bit numbers
constexpr std::uint32_t pcap_longest_packet = 262144; ///< that libpcap will read

std::string little_endian_words(std::initializer_list<std::uint64_t> words)
{
    std::string bytes;
    for (const std::uint64_t word : words)
        for (int shift = 0; shift < 32; shift += 8)
            bytes += static_cast<char>(word >> shift);
    return bytes;
}

} // namespace

pcap_writer::pcap_writer(const std::string& path, int link_type) : d_file(path)
{
    const std::uint64_t type = in_range("link_type", link_type, 0, 65535);
    d_file.write(little_endian_words(
        {pcap_nanosecond_mark, pcap_version, 0, 0, pcap_longest_packet, type}));
}

void pcap_writer::write(std::span<const std::uint8_t> packet, timestamp time)
{
    time = time.plus(0.5e-9); // so that truncating rounds
    const auto kept =
        packet.first(std::min<std::size_t>(packet.size(), pcap_longest_packet));
    d_file.write(little_endian_words({time.seconds,
                                      static_cast<std::uint64_t>(time.fraction * 1e9),
                                      kept.size(), packet.size()})
                     .append(kept.begin(), kept.end()));
    d_file.publish();
}

} // namespace gr::noncoherent
