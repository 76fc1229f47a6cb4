// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/send_queue.h"

#include <cstdint>
#include <deque>
#include <optional>

namespace gr::noncoherent {

/// The link's own ping and iperf, which run in the radio's time. The other end always
/// answers a probe, and throws load away.
class link_tester
{
public:
    /// @param probe_interval  seconds; 0 for no probes
    /// @param load            whether to fill every frame that has room left
    void set(double probe_interval, bool load);

    bool loads() const { return d_load; }
    static link_packet load_packet();

    /// A probe, if one is due.
    std::optional<link_packet> probe(double now);
    void take_answer(byte_view answer, double now);

    uint64_t probes_sent() const { return d_sent; }
    uint64_t probes_answered() const { return d_answered; }

    /// The median of the latest round trips, in seconds.
    std::optional<double> round_trip() const;

private:
    double d_interval = 0, d_next = 0;
    bool d_load = false;
    uint64_t d_sent = 0, d_answered = 0;
    std::deque<double> d_round_trips;
};

} // namespace gr::noncoherent
