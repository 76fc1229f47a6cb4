// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bytes.h"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

/// What a station and its terminals say to each other, as docs/cell-format.md specifies
/// it. Each frame holds one message from each sender.
namespace gr::noncoherent {

inline constexpr int max_cell_terminals = 8;

enum class uplink_scheme : uint8_t { eigen, multiuser, tdd };

struct cell_description {
    uplink_scheme scheme = uplink_scheme::eigen;
    int terminals = 1;
    bool take_turns = false; ///< whether each slot has one sender, and not all at once

    bool operator==(const cell_description&) const = default;
};

/// What a terminal adds to the timing, carrier and power that the downlink gives it.
struct corrections {
    double advance = 0;    ///< samples earlier; up to 4,096 each way
    double frequency = 0;  ///< subcarriers higher; up to 8 each way
    double backoff_db = 0; ///< below full power; 0 to 63
};

/// Which of the other end's last 32 frames have arrived.
struct acknowledgement {
    uint16_t slot = 0;   ///< of the latest, modulo 65,536
    uint32_t frames = 0; ///< bit i stands for the frame of `slot` - i
};

/// A piece of the stream of packets to or from one terminal.
struct stream_segment {
    static constexpr size_t header_bytes = 6;
    static constexpr int offset_bits = 24;

    int terminal = 0;
    uint32_t offset = 0; ///< in the stream, modulo 2^offset_bits
    byte_string bytes;
};

/// The uplink's mode. Terminals that send at once must change it in the same slot.
struct mode_notice {
    int present = 0;
    int next = 0;
    int slots_left = 0; ///< from this message's slot to the first of `next`

    int after(int64_t slots) const { return slots < slots_left ? present : next; }
};

/// The station's word to a terminal that has joined.
struct terminal_entry {
    static constexpr size_t bytes = 17;

    int terminal = 0;
    uint32_t link = 0;
    acknowledgement received;
    corrections wanted;
    double snr_db = 0; ///< of its uplink
};

struct downlink_message {
    static constexpr size_t header_bytes = 16;

    uint32_t session = 0; ///< drawn when the station starts
    int64_t slot = 0;     ///< below 2^40
    cell_description cell;
    mode_notice uplink;
    std::vector<terminal_entry> entries;
    std::vector<stream_segment> segments;

    byte_string pack() const;

    /// Takes any bytes. The result is no larger than they are, times a constant.
    static std::optional<downlink_message> parse(byte_view bytes);
};

struct uplink_message {
    static constexpr size_t header_bytes = 24;

    bool joining = false;
    int terminal = 0;
    uint8_t slot = 0;     ///< that it is meant for, modulo 256
    uint32_t session = 0; ///< the station's
    uint32_t link = 0;    ///< drawn by the terminal; a new one starts both streams afresh
    acknowledgement received;
    corrections applied;   ///< to this frame
    int downlink_mode = 0; ///< the one that it asks for
    double snr_db = 0;     ///< of its downlink
    std::vector<stream_segment> segments;

    byte_string pack() const;
    static std::optional<uplink_message> parse(byte_view bytes);
};

/// The number nearest to `near` whose lowest `bits` bits are `low`.
inline int64_t unwrapped(uint64_t low, int bits, int64_t near)
{
    const int unused = 64 - bits;
    return near + (static_cast<int64_t>((low - near) << unused) >> unused);
}

} // namespace gr::noncoherent
