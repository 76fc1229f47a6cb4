// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/frame_code.h"
#include "support/samples.h"

#include <gnuradio/noncoherent/grassmann_codebook.h>

#include <span>
#include <vector>

namespace gr::noncoherent {

/// A frame of the grassmann scheme: the waveform's preamble, and then one superposed
/// codeword on each tile of T resource elements. Every user has a codeword of the channel
/// code that spans the frame. There are no pilots.
class grassmann_frame
{
public:
    /// Throws if the superposition cannot go on the air with this waveform.
    grassmann_frame(const waveform_settings& settings, const superposition& users);

    const superposition& users() const { return d_users; }
    const frame_code& code(int user) const { return d_codes[user]; }
    std::vector<size_t> content_bytes() const; ///< of each user
    size_t carriers() const { return d_carriers; }
    size_t elements() const
    {
        return d_elements;
    } ///< symbols x carriers, preamble included
    size_t tiles() const { return d_positions.size() / d_users.length(); }

    /// [tile][t], within a plane of [symbol][carrier].
    std::span<const int32_t> positions() const { return d_positions; }

    /// The waveform's known symbols at the start of the plane.
    std::span<const cfloat> preamble() const { return d_preamble; }

    /// Writes a plane for each transmit antenna, of unit mean power. `contents` has
    /// content_bytes() bytes for each user.
    void encode(std::span<const byte_string> contents, plane_buffer& planes) const;

private:
    void place_tiles(const waveform_settings& settings);

    superposition d_users;
    size_t d_carriers, d_elements;
    std::vector<int32_t> d_positions;
    std::vector<frame_code> d_codes;
    std::vector<cfloat> d_preamble;
    std::vector<cfloat> d_shifts; ///< [antenna][carrier], which multiply the preamble
    std::vector<cfloat> d_turns;  ///< [tile][antenna], which multiply the codewords
};

} // namespace gr::noncoherent
