// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/noncoherent/api.h>
#include <gnuradio/noncoherent/cell_settings.h>

#include <memory>

namespace gr::noncoherent {

/// What the station and the terminal of a cell share. Each goes between a USRP Source and
/// a USRP Sink of the same radio, and carries packets both ways, once each and in order.
/// Nothing is encrypted or authenticated.
///
/// In: a port for each antenna. The tag rx_time on port 0 gives the radio's time.
/// Out: bursts, tagged tx_sob, tx_time and tx_eob.
///
/// Messages in:
/// - "packets": PDUs of 1 to 65,535 bytes.
/// - "async_msgs": connect the USRP Sink's, so that the lead can grow, and an X310 or
///   N310 that is late once is given the pause that it needs.
///
/// Messages out:
/// - "packets": PDUs, with `terminal` and `rx_time` in their metadata.
/// - "sent": one for each PDU that has left the queue, to pace a sender.
/// - "status": a dictionary, four times a second. docs/cell.md lists its keys.
/// - "monitor" and "antennas": as a receiver's, for a dashboard.
class NONCOHERENT_API cell_block : virtual public gr::block
{
public:
    /// The dictionary of the port "status", as of now.
    virtual pmt::pmt_t status() = 0;

    /// Sends test traffic to the other end, which needs no setting for it.
    /// \param probe_interval  seconds between probes that measure the round trip; 0 for
    ///                        none
    /// \param load            whether to fill up every frame
    virtual void set_test(double probe_interval, bool load) = 0;
};

/// The station, which sends all the time. It has one output, or two for "grassmann".
///
/// A PDU goes to the `terminal` in its metadata. Without one, an IP packet goes where
/// packets from its destination have come from, and any other to all that have joined.
class NONCOHERENT_API cell_station : virtual public cell_block
{
public:
    using sptr = std::shared_ptr<cell_station>;

    static sptr make(const cell_settings& cell, const station_settings& own = {});
};

/// A terminal. It has one output, and sends only while it hears the station. It learns
/// the schemes, the rates and the length of a frame from the downlink.
class NONCOHERENT_API cell_terminal : virtual public cell_block
{
public:
    using sptr = std::shared_ptr<cell_terminal>;

    static sptr make(const cell_settings& cell, const terminal_settings& own = {});
};

} // namespace gr::noncoherent
