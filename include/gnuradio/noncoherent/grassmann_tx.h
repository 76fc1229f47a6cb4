// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/grassmann_format.h>
#include <gnuradio/noncoherent/link_transmitter.h>

#include <memory>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// The transmitter of the grassmann scheme: every frame carries all users at once. A user
/// with nothing to send gets an empty frame, so the others hear no difference. There is
/// an output for each of the M antennas, each at transmit_amplitude.
class NONCOHERENT_API grassmann_tx : virtual public link_transmitter
{
public:
    using sptr = std::shared_ptr<grassmann_tx>;

    /// \param start_together  whether the first frame waits for a PDU from every sender
    /// \param only_users      those that have a sender; empty for all
    static sptr make(const grassmann_format& format,
                     bool start_together = false,
                     const std::vector<int>& only_users = {},
                     const std::string& length_tag = "",
                     bool continuous = false);

    /// \param senders  how many users, from user 0 on, have a sender; 0 for all
    static sptr make(const waveform& format,
                     const superposition& users,
                     bool start_together = false,
                     int senders = 0,
                     const std::string& length_tag = "",
                     bool continuous = false);
};

} // namespace gr::noncoherent
