// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/link_transmitter.h>
#include <gnuradio/noncoherent/multiuser_format.h>

#include <memory>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// The transmitters of the multiuser scheme: all users in step, or some of them. Each has
/// an output of its own, and is silent in a frame for which it has nothing to send.
class NONCOHERENT_API multiuser_tx : virtual public link_transmitter
{
public:
    using sptr = std::shared_ptr<multiuser_tx>;

    /// \param user            short for an `only_users` of one; -1 leaves it to that
    /// \param start_together  whether the first frame waits for a PDU from every user
    /// \param only_users      those to send for; empty for all. The others must start
    ///                        their frames at the same time, which "tx_time" can see to.
    static sptr make(const multiuser_format& format,
                     int user = -1,
                     bool start_together = false,
                     const std::vector<int>& only_users = {},
                     const std::string& length_tag = "",
                     bool continuous = false);
};

} // namespace gr::noncoherent
