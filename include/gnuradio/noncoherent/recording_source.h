// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/recording.h>
#include <gnuradio/sync_block.h>

#include <memory>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// Replays a recording of any form that recording_reader opens, and ends with it.
///
/// Out: one port of complex samples per antenna, all of which must be connected. As
/// from a USRP Source, every port carries these tags at the first sample and after each
/// gap or retune:
///   rx_time  (uint64 seconds, double fraction)
///   rx_rate  samples per second; 1 if unknown, so that gaps can still be counted
///   rx_freq  Hz; only if known
///
/// An idle pipe does not keep the flowgraph from stopping.
class NONCOHERENT_API recording_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<recording_source>;

    /// With `repeat`, the recording starts again at its end while time runs on. A pipe
    /// cannot repeat.
    static sptr make(const std::vector<std::string>& paths,
                     const recording_options& options = {},
                     bool repeat = false);

    /// Replays `reader` from where it stands. Leave it alone while the flowgraph runs.
    static sptr make(recording_reader::sptr reader, bool repeat = false);

    /// The reader's info, with the warnings so far.
    virtual recording_info info() const = 0;

    /// Why the stream ended early, or empty. A read error is also logged.
    virtual std::string error() const = 0;

    virtual void set_repeat(bool repeat) = 0;
};

} // namespace gr::noncoherent
