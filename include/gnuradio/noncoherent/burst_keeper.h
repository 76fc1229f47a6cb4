// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/noncoherent/api.h>

#include <cstdint>
#include <memory>

namespace gr::noncoherent {

/// Goes before a USRP Sink whose channels must stay in step, with each other or with
/// other radios. It sees that every packet has a time, and that a late one does not
/// silence the radio for good.
///
/// In and out: a port for each channel. Only port 0 has tags, since the sink reads no
/// others. Messages in, "async_msgs": the sink's, which must be connected.
///
/// The first burst loses its tx_sob, so that it starts at the sink's own start time. A
/// later one starts 0.2 s after the radio has sent all that came before. A burst with a
/// tx_time keeps it.
///
/// An X310 or N310 that is late once stays late to the end of the burst. So when the
/// radio has reported late packets for 20 ms, the block ends the burst, and sends the
/// rest as a new one. What the radio had been given by then is lost.
///
/// The block learns the radio's time from the acknowledgement of a burst of 16 zeros, so
/// its output depends on when reports come. It is never freed, because a sink aborts the
/// process if it reports to a block that has gone.
class NONCOHERENT_API burst_keeper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<burst_keeper>;

    /// \param num_channels  1 to 256
    /// \param pps_period    for bursts that start on a PPS, the samples in a second. The
    ///                      rest of a burst then waits for its own place in the second.
    ///                      Otherwise 0.
    static sptr make(int num_channels, std::uint64_t pps_period = 0);

    /// How often it has ended a burst that was late.
    virtual std::uint64_t restarts() const = 0;

    /// The radio's time, in seconds, at the last start that had a tx_time; 0 before that.
    /// An acknowledgement of an earlier time is not that of the signal's end.
    virtual double last_start() const = 0;
};

} // namespace gr::noncoherent
