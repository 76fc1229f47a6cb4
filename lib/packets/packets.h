// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bytes.h"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

/// Packets in the contents of frames, as docs/on-air-format.md specifies. In on-air
/// format 1 a frame holds one fragment of a packet. In format 2 it holds any number of
/// whole packets, and fragments of those that are longer than a frame.
namespace gr::noncoherent {

inline constexpr size_t max_packet_bytes = 65535;

/// What a frame must hold for a fragment of one byte.
size_t least_content_bytes(int on_air_format);

/// The longest packet that fits into a frame's content, which is at least that.
int payload_bytes_in(size_t content_bytes, int on_air_format);

/// Fills one user's frames, one after another.
class packet_packer
{
public:
    explicit packet_packer(int on_air_format) : d_format(on_air_format) {}

    /// Whether the last packet is not yet all in frames.
    bool busy() const { return d_sent < d_packet.size(); }

    /// Starts a frame of at most `room` bytes, with the rest of that packet.
    void begin(size_t room);

    /// Whether a packet of this length can start in the frame. One that would fit into a
    /// frame of its own is never cut, so that a lost frame costs as few packets as it
    /// can.
    bool accepts(size_t length) const;

    /// Takes a packet that it accepts. Throws unless it has 1 to max_packet_bytes bytes.
    void add(byte_view packet);

    /// The frame's content, without the zeros that fill it up; nothing if it is empty.
    std::optional<byte_string> finish();

private:
    void add_fragment();

    int d_format;
    size_t d_room = 0;
    byte_string d_content;
    byte_string d_packet; ///< the last one that was cut into fragments
    uint32_t d_checksum = 0;
    size_t d_sent = 0;
};

/// Takes packets out of one user's frames. A packet in fragments is delivered only whole
/// and with its own CRC right, so fragments of different packets are never joined. It
/// holds at most one packet.
class reassembler
{
public:
    /// Takes any bytes at all. Returns the packets that they complete.
    std::vector<byte_string> add(byte_view content, int on_air_format);

private:
    void add_fragment(byte_view& content, std::vector<byte_string>& packets);

    byte_string d_packet;
    uint64_t d_checksum = 0;
    size_t d_length = 0;
};

} // namespace gr::noncoherent
