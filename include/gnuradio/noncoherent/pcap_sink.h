// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/noncoherent/api.h>

#include <cstdint>
#include <memory>
#include <string>

namespace gr::noncoherent {

/// Writes PDUs as a pcap file, which Wireshark and tcpdump read.
///
/// Messages in, "packets". A packet's time is the "rx_time" of its metadata, or else 0.
///
/// The file takes its name with the first packet, and is whole after each. An earlier
/// file survives a run in which none arrives.
class NONCOHERENT_API pcap_sink : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pcap_sink>;

    /// \param path       a file, a FIFO, or "-" for standard output
    /// \param link_type  what the packets are, in pcap's numbering: 147 for a protocol of
    ///                   your own, 101 for IP, 1 for Ethernet
    static sptr make(const std::string& path, int link_type = 147);

    /// Packets written so far.
    virtual std::uint64_t packets() const = 0;

    /// Why writing failed, or empty. The error is also logged.
    virtual std::string error() const = 0;
};

} // namespace gr::noncoherent
