// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/api.h>
#include <gnuradio/sync_block.h>

#include <cstdint>

namespace gr::noncoherent {

/// What the transmitters of all schemes have in common.
///
/// Messages in, "packets": PDUs of 1 to 65,535 bytes. Anything else is logged and
/// dropped. Messages out, "sent": a dictionary with "bytes", as each PDU is taken up, or
/// with "dropped" too if it has waited too long. A sender that waits for these never
/// overfills the queue. A block that serves several users has these ports for each:
/// "packets0", "sent0", "packets1" and so on.
///
/// Out: a burst for each PDU: one symbol's time of zeros, as many frames as it takes, and
/// more zeros, which let a radio's filters settle. The first sample is tagged
/// tx_sob and the last tx_eob. Between bursts there is no output. Magnitudes never
/// exceed 1.
///
/// Two entries of a PDU's metadata count. With "more" true, the next PDU continues the
/// burst, and the other users wait for it. "tx_time" becomes the tag of that name, if the
/// PDU starts a burst.
///
/// In on-air format 2, the PDUs that are waiting share a frame and a burst, and a frame
/// is as long as they need. None waits for another, so how they share depends on when
/// they come. Messages in, "rate": a mode of the ladder, or a dictionary or pair with
/// "mode", "order" or "code_rate". It holds from the next frame on. A "mode" in a PDU's
/// metadata does the same, from exactly that PDU on. A block that sends rates must not
/// end before those that send packets, since GNU Radio does not say which sender has
/// ended.
///
/// Two arguments suit radios that do not read those tags; give at most one.
///   length_tag  Each frame is a burst of its own, whose first sample has a tag of this
///               name with the burst's length in samples. Soapy Sink takes that.
///   continuous  Zeros fill the pauses, and there are no tags. The radio then never runs
///               dry, and sets the pace.
///
/// The block ends when all its senders have ended and all is sent.
class NONCOHERENT_API link_transmitter : virtual public gr::sync_block
{
public:
    /// From the next frame on. Throws unless the waveform is of on-air format 2, and the
    /// scheme has this rate. The order of tdd is 4 or 16, and that of grassmann 4.
    virtual void set_rate(int order, double code_rate) = 0;

    /// set_rate() for a position in ladder().
    virtual void set_mode(int mode) = 0;

    /// Drops each PDU that has waited for this many seconds, the oldest first. With 0, as
    /// at the start, PDUs are dropped only once 256 MB of a user's are waiting.
    virtual void set_queue_limit(double seconds) = 0;

    /// Keeps a burst's frames on a grid that starts anew every `period` samples: zeros go
    /// before a frame that would run over the end of a period. Radios that start their
    /// bursts on any edges of one PPS, with a period of one second, then send their
    /// frames together. It holds from the next burst on; 0, as at the start, is no grid.
    virtual void set_grid_period(std::uint64_t period) = 0;

    virtual std::uint64_t frames_sent() const = 0;

    /// By either limit.
    virtual std::uint64_t packets_dropped() const = 0;
};

} // namespace gr::noncoherent
