// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/channel_settings.h>
#include <gnuradio/noncoherent/link_format.h>
#include <gnuradio/noncoherent/receiver_settings.h>
#include <gnuradio/noncoherent/sample_array.h>
#include <pmt/pmt.h>

#include <cstdint>
#include <vector>

/// A whole link on arrays, with no flowgraph. These functions run the blocks' own code,
/// and throw std::invalid_argument for a wrong shape or setting.
namespace gr::noncoherent {

/// [user][packet][byte]
using user_packets = std::vector<std::vector<std::vector<std::uint8_t>>>;

/// The samples of the scheme's transmitter for packets of 1 to 65,535 bytes, sent back to
/// back in one burst. There is a channel for each user, or for each transmit antenna of
/// the grassmann scheme. No packets give no samples.
NONCOHERENT_API sample_array transmit(const link_format& format,
                                      const user_packets& packets);

/// What the array hears, as from array_channel: [antenna][sample]. It is as long as the
/// input, and longer by what the channel's `lags` hold back.
/// `samples` has a channel for each antenna of each emitter of kind "input". If there is
/// no such emitter, the format's transmitters are put first, spread from -50 to 50
/// degrees.
NONCOHERENT_API sample_array propagate(const link_format& format,
                                       const sample_view& samples,
                                       const channel_settings& channel);

struct reception {
    user_packets packets;           ///< none for a user that was not asked for
    std::vector<pmt::pmt_t> frames; ///< the telemetry of each frame that was found
};

/// The packets in [antenna][sample], as from the scheme's receiver.
NONCOHERENT_API reception receive(const link_format& format,
                                  const sample_view& samples,
                                  const receiver_settings& settings = {});

} // namespace gr::noncoherent
