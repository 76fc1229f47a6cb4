// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/noncoherent/api.h>

#include <cstdint>
#include <memory>
#include <string>

namespace gr::noncoherent {

/// Sends a file as PDUs that each say where they belong, for a file_receiver.
///
/// Messages out, "packets": connect it to a transmitter.
/// Messages in, "next": connect the transmitter's "sent". The block stays a few packets
/// ahead of those messages, so a file of any size takes little memory.
///
/// The file goes out as one burst, and then the block ends. In a later run of its
/// flowgraph it sends nothing more. If the file changes meanwhile, the block ends with an
/// error(), and no changed byte is sent.
class NONCOHERENT_API file_sender : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<file_sender>;

    /// \param path          a regular file, of less than 2^40 bytes; it may be empty
    /// \param packet_bytes  17 to 65,535. With the waveform's payload_bytes(), a lost
    ///                      frame costs only its own bytes.
    /// \param repeat        how many times to send the file; 0 for ever
    /// \param repair        0 to 100: repair packets for each of the file's own, such as
    /// 0.2.
    ///                      Any of them stands in for any packet that was lost. After the
    ///                      first pass all packets are repair packets, and none is sent
    ///                      twice. It needs a `packet_bytes` of at least 22.
    static sptr
    make(const std::string& path, int packet_bytes, int repeat = 1, double repair = 0);

    /// Packets in one pass over the file, repair included.
    virtual std::uint64_t packets() const = 0;

    /// Why sending failed, or empty. The error is also logged.
    virtual std::string error() const = 0;
};

} // namespace gr::noncoherent
