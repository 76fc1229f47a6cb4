// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/error_events.h"
#include "coding/serial_code.h"
#include "support/bytes.h"

#include <gnuradio/noncoherent/waveform.h>

#include <span>
#include <vector>

namespace gr::noncoherent {

/// A frame's content to its channel bits: CRC-32, scrambler, channel code.
class frame_code
{
public:
    frame_code(const waveform_settings& settings, size_t channel_bits);
    frame_code(const code_design& design, size_t channel_bits, int link_id);

    const serial_code& code() const { return d_code; }
    size_t content_bytes() const { return d_code.data_bytes() - checksum_bytes; }

    /// The longest packet that one frame holds. Throws if the frame is too short to use.
    int payload_bytes(const waveform_settings& settings) const;

    /// `content` has content_bytes() bytes.
    std::vector<uint8_t> encode(byte_view content) const;

    /// Turns the decoder's decisions into the content, and says whether its CRC is right.
    bool open(byte_string& decisions) const;

    /// Undoes in `decisions` whichever of `events`, or combination of the first
    /// `combined` of them, makes the CRC right. Each that is tried passes by chance once
    /// in 2^32.
    void repair(byte_string& decisions,
                std::span<const error_event> events,
                size_t combined) const;

private:
    static constexpr size_t checksum_bytes = 4;

    void scramble(byte_string& data) const;
    uint32_t syndrome(byte_string decisions) const;

    serial_code d_code;
    byte_string d_scrambler;
};

} // namespace gr::noncoherent
