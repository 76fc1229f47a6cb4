// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/api.h>
#include <gnuradio/sync_block.h>

#include <cstdint>

namespace gr::noncoherent {

/// What the transmitters of all schemes have in common.
///
/// Messages in, "packets": PDUs of 1 to 65,535 bytes. Anything else is logged and
/// dropped. Messages out, "sent": a dictionary with "bytes", as each PDU is taken up. A
/// sender that waits for these never overfills the queue. A block that serves several
/// users has these ports for each: "packets0", "sent0", "packets1" and so on.
///
/// Out: a burst for each PDU: one symbol's time of zeros, as many frames as it takes, and
/// two more of zeros, which let a radio's filters settle. The first sample is tagged
/// tx_sob and the last tx_eob. Between bursts there is no output. Magnitudes never
/// exceed 1.
///
/// Two entries of a PDU's metadata count. With "more" true, the next PDU continues the
/// burst, and the other users wait for it. "tx_time" becomes the tag of that name, if the
/// PDU starts a burst.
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
    virtual std::uint64_t frames_sent() const = 0;
};

} // namespace gr::noncoherent
