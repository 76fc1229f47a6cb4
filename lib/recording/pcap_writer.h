// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recording/staged_file.h"

#include <gnuradio/noncoherent/recording.h>

#include <cstdint>
#include <span>
#include <string>

namespace gr::noncoherent {

/// A pcap file with times in nanoseconds. It takes its name with the first packet.
class pcap_writer
{
public:
    pcap_writer(const std::string& path, int link_type);

    /// Throws std::system_error, which names the file.
    void write(std::span<const std::uint8_t> packet, timestamp time);

private:
    staged_file d_file;
};

} // namespace gr::noncoherent
