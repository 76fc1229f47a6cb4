// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recording/staged_file.h"

#include <gnuradio/noncoherent/recording.h>

#include <cstdint>
#include <span>
#include <string>

namespace gr::noncoherent {

/// A pcap file with times in nanoseconds. It appears with its first packet, and holds
/// whole packets even after a failed write. Errors are std::system_error, which names the
/// file.
class pcap_writer
{
public:
    pcap_writer(const std::string& path, int link_type);

    void write(std::span<const std::uint8_t> packet, timestamp time);

    /// Replaces an earlier file, unless no packet has been written. Until then the
    /// packets are beside that, in NAME.partial, NAME.partial.2 and so on.
    void commit();

    /// Where the packets are.
    const std::string& path() const { return d_beside.empty() ? d_path : d_beside; }

private:
    void appear();

    std::string d_path;
    staged_file d_file;
    std::uint64_t d_size = 0;
    bool d_has_packets = false;
    std::string d_beside; ///< its name while an earlier file has its own
};

} // namespace gr::noncoherent
