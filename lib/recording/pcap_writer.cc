// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/pcap_writer.h"

#include "support/require.h"

#include <algorithm>
#include <filesystem>
#include <initializer_list>
#include <system_error>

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

pcap_writer::pcap_writer(const std::string& path, int link_type)
    : d_path(path), d_file(path)
{
    const std::uint64_t type = in_range("link_type", link_type, 0, 65535);
    const std::string header = little_endian_words(
        {pcap_nanosecond_mark, pcap_version, 0, 0, pcap_longest_packet, type});
    d_file.write(header);
    d_size = header.size();
}

void pcap_writer::write(std::span<const std::uint8_t> packet, timestamp time)
{
    time = time.plus(0.5e-9); // so that truncating rounds
    const auto kept =
        packet.first(std::min<std::size_t>(packet.size(), pcap_longest_packet));
    const std::string record =
        little_endian_words({time.seconds,
                             static_cast<std::uint64_t>(time.fraction * 1e9), kept.size(),
                             packet.size()})
            .append(kept.begin(), kept.end());
    try {
        d_file.write(record);
    } catch (const std::system_error&) {
        std::error_code as_it_is;
        if (d_has_packets && !is_stream(d_path))
            std::filesystem::resize_file(path(), d_size, as_it_is);
        throw;
    }
    d_size += record.size();
    if (!d_has_packets)
        appear();
    d_has_packets = true;
}

void pcap_writer::appear()
{
    namespace fs = std::filesystem;
    std::error_code absent;
    if (is_stream(d_path) || !fs::exists(d_path, absent) || fs::is_empty(d_path, absent))
        return d_file.publish();
    const std::string own =
        fs::is_symlink(d_path) ? fs::canonical(d_path).string() : d_path;
    std::string name = own + ".partial";
    for (int number = 2; fs::exists(fs::symlink_status(name, absent)); ++number)
        name = own + ".partial." + std::to_string(number);
    d_file.keep_as(name);
    d_beside = name;
}

void pcap_writer::commit()
{
    if (!d_has_packets)
        return;
    d_file.flush();
    d_file.publish();
    d_beside.clear();
}

} // namespace gr::noncoherent
