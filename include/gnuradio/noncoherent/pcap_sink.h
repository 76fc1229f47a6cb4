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
/// The file appears with the first packet, and is whole after each. If there is an
/// earlier one, the new one grows beside it as NAME.partial, and replaces it only when
/// the flowgraph stops with every packet written. So it survives a run that fails, is
/// killed or hears nothing.
///
/// Packets wait in a buffer while a pipe's reader pauses. When that is full the sender is
/// held back, unless the block is live.
class NONCOHERENT_API pcap_sink : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pcap_sink>;

    /// \param path            a file, a FIFO, or "-" for standard output
    /// \param link_type       what the packets are, in pcap's numbering: 147 for a
    ///                        protocol of your own, 101 for IP, 1 for Ethernet
    /// \param commit_on_stop  false leaves commit() to the caller
    /// \param live            drops and counts packets when the buffer is full, so that a
    ///                        radio does not overflow
    /// \param buffer_bytes    the most memory that waiting packets take
    static sptr make(const std::string& path,
                     int link_type = 147,
                     bool commit_on_stop = true,
                     bool live = false,
                     std::uint64_t buffer_bytes = 67108864);

    /// Replaces an earlier file, if there are packets. A failure is kept in error(), and
    /// after any failure this does nothing.
    virtual void commit() = 0;

    /// Where the packets are: the path that was given, or the name beside it.
    virtual std::string path() const = 0;

    /// Packets written so far.
    virtual std::uint64_t packets() const = 0;

    /// Packets that found the buffer full.
    virtual std::uint64_t packets_dropped() const = 0;

    /// Why writing failed, or empty. The error is also logged.
    virtual std::string error() const = 0;
};

} // namespace gr::noncoherent
