// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/multiuser/code.h"
#include "schemes/multiuser/fading_model.h"

#include <gnuradio/noncoherent/multiuser_format.h>

#include <span>
#include <vector>

namespace gr::noncoherent {

/// Lays the chains of a burst on an OFDM frame. All users send the waveform's four
/// synchronisation symbols, which the receiver takes for one preamble over many paths.
/// The chains fill the rest: one on each carrier, or one on each half of each symbol.
class multiuser_frame
{
public:
    explicit multiuser_frame(const multiuser_format& format);

    const multiuser_code& code() const { return d_code; }

    /// Where each symbol of the layout lies in a plane of [symbol][carrier].
    std::span<const int32_t> positions() const { return d_positions; }

    /// [symbol][carrier], preamble included. `content` has code().content_bytes() bytes.
    std::vector<cfloat> encode(size_t user, byte_view content) const;

    /// Reads from `frame`, which is [antenna][symbol][carrier] and must outlive the
    /// reader. Bad samples become zeros.
    patch_reader reader(input_planes frame) const;

private:
    multiuser_code d_code;
    std::vector<int32_t> d_positions;
    std::vector<cfloat> d_preamble;
};

} // namespace gr::noncoherent
