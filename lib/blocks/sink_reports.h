// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/recording.h>
#include <pmt/pmt.h>

#include <optional>

namespace gr::noncoherent {

/// What a message from a USRP Sink's port "async_msgs" says. A malformed one says
/// nothing.
struct sink_report {
    explicit sink_report(const pmt::pmt_t& message);

    bool acknowledged = false;     ///< a burst has gone out to its end
    bool underflow = false;        ///< samples did not come in time to follow the last
    bool time_error = false;       ///< a packet's time had passed, and it was dropped
    std::optional<timestamp> time; ///< the radio's, when that happened
};

/// Tells a radio that is stuck in a late burst from one that catches up by itself.
///
/// A B210 drops late packets as fast as they come. An X310 or N310 takes as long to drop
/// them as to send them, and reports time errors without a break until the burst ends.
class lateness_watch
{
public:
    /// Reports of earlier times are about earlier bursts.
    void begin_burst(const timestamp& start) { d_start = start; }

    /// Whether this report, after those before it, shows that the radio is stuck.
    bool is_stuck(const sink_report& report);

private:
    timestamp d_start;
    timestamp d_first;               ///< of an unbroken run of time errors
    std::optional<timestamp> d_last; ///< of the same
};

} // namespace gr::noncoherent
