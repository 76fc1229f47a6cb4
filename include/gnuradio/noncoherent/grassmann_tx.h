// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/grassmann_codebook.h>
#include <gnuradio/noncoherent/waveform.h>
#include <gnuradio/sync_block.h>

namespace gr::noncoherent {

/// The transmitter of the grassmann scheme: every frame carries all users at once.
///
/// Messages in, "packets0", "packets1", ...: each user's PDUs. Messages out, "sent0",
/// ...: word as each is taken up. With one user the names have no number. These ports,
/// the metadata and the bursts are as for eigen_tx. A user with nothing to send gets an
/// empty frame, so the others hear no difference. Out: M ports, one for each antenna,
/// each at transmit_amplitude.
///
/// A frame waits for each user whose last PDU said "more". The block ends when all its
/// senders have ended and all is sent.
///
/// Codebook sizes must be powers of two, with a product of at most 4,096. The waveform's
/// `order` and `pilot_fraction` play no part.
class NONCOHERENT_API grassmann_tx : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<grassmann_tx>;

    /// \param start_together  whether the first frame waits for a PDU from every sender
    /// \param senders         how many users, from user 0 on, have a sender; 0 for all
    static sptr make(const waveform& format,
                     const superposition& users,
                     bool start_together = false,
                     int senders = 0);

    virtual std::uint64_t frames_sent() const = 0;
};

} // namespace gr::noncoherent
