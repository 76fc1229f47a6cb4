// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/multiuser_format.h>
#include <gnuradio/sync_block.h>

namespace gr::noncoherent {

/// The transmitters of the multiuser scheme: all users in step, or one of them alone.
///
/// Messages in, "packets0", "packets1" and so on, and out, "sent0", "sent1": for each
/// user, as eigen_tx's. With a single output they are plain "packets" and "sent".
/// Out: one port for each user, with eigen_tx's bursts and tags. A user with nothing to
/// send in a frame is silent. Once a user's PDU has said "more", all wait for its next.
///
/// The block ends when every user's sender has ended and all is sent.
class NONCOHERENT_API multiuser_tx : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<multiuser_tx>;

    /// \param user            -1 for all. One alone must start its frames with the
    ///                        others', which "tx_time" can see to.
    /// \param start_together  whether the first frame waits for a PDU from every user
    static sptr
    make(const multiuser_format& format, int user = -1, bool start_together = false);

    virtual std::uint64_t frames_sent() const = 0;
};

} // namespace gr::noncoherent
