// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/waveform.h>
#include <gnuradio/sync_block.h>

namespace gr::noncoherent {

/// The transmitter of the eigen scheme.
///
/// Messages in, "packets": PDUs of 1 to 65,535 bytes. Anything else is logged and
/// dropped.
///
/// Out: a burst for each PDU: one symbol's time of zeros, as many frames as it takes, and
/// two more of zeros, which let a radio's filters settle. The first sample is tagged
/// tx_sob and the last tx_eob. Between bursts there is no output. Magnitudes never
/// exceed 1.
///
/// Messages out, "sent": a dictionary with "bytes", as each PDU is taken up. A sender
/// that waits for these never overfills the queue.
///
/// Two entries of a PDU's metadata count. With "more" true, the next PDU continues the
/// burst. "tx_time" becomes the tag of that name, if the PDU starts a burst.
///
/// The block ends when its sender has ended and all is sent.
class NONCOHERENT_API eigen_tx : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<eigen_tx>;

    static sptr make(const waveform& format);

    virtual std::uint64_t frames_sent() const = 0;
};

} // namespace gr::noncoherent
