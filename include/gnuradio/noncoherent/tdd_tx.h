// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/tdd_format.h>
#include <gnuradio/sync_block.h>

namespace gr::noncoherent {

/// The uplink transmitters of the tdd scheme: all users, or one of them.
///
/// Each user has an output, and message ports "packets" and "sent" as in eigen_tx,
/// numbered from 0 if there are several. A user with nothing to send is silent while the
/// others send. At the array, all paths of all users must fall within one cyclic prefix,
/// so users on separate radios need a common clock, and "tx_time" in their PDUs.
///
/// The block ends when the senders of all its users have ended and all is sent.
class NONCOHERENT_API tdd_tx : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<tdd_tx>;

    /// \param user            the one to send for; -1 for all
    /// \param start_together  the first frame waits for a packet from every user
    static sptr
    make(const tdd_format& format, int user = -1, bool start_together = false);

    virtual std::uint64_t frames_sent() const = 0;
};

} // namespace gr::noncoherent
