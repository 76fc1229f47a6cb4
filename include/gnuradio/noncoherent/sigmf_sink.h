// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/recording.h>
#include <gnuradio/sync_block.h>

#include <cstdint>
#include <memory>
#include <string>

namespace gr::noncoherent {

/// Records several antennas as one interleaved cf32_le SigMF recording.
///
/// In: one port of complex samples per antenna. The tags of port 0 become captures: an
/// rx_time that is half a sample or more from where the samples put it, and an rx_freq
/// that differs from the last. recording_source replays them as the same tags. Malformed
/// tags are ignored.
///
/// Unless it is live, the files take their names only when they are committed. A failed
/// write ends the stream and removes what was written, and an earlier recording stays as
/// it was. A flowgraph that is stopped or locked and then runs again continues the same
/// recording.
class NONCOHERENT_API sigmf_sink : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<sigmf_sink>;

    /// \param path            the meta file, the data file or their base name
    /// \param num_antennas    1 to 256
    /// \param sample_rate     samples per second; 0 takes it from the rx_rate tag
    /// \param frequency       Hz, until an rx_freq tag says otherwise; 0 is unknown
    /// \param description     for core:description
    /// \param commit_on_stop  false leaves commit() or discard() to the caller
    /// \param live            keeps the samples so far if the process is killed or the
    ///                        disk fills up; see writer_options
    static sptr make(const std::string& path,
                     int num_antennas,
                     double sample_rate = 0,
                     double frequency = 0,
                     const std::string& description = "",
                     bool commit_on_stop = true,
                     bool live = false);

    /// Writes through `writer`, in whatever form that has. Leave it alone while the
    /// flowgraph runs.
    static sptr
    make(recording_writer::sptr writer, double frequency = 0, bool commit_on_stop = true);

    /// Gives the files their names. Throws the error of any write that failed.
    virtual void commit() = 0;

    /// Ends the recording, and removes it unless it is committed or live.
    virtual void discard() = 0;

    /// Starts a capture at `frequency` Hz with the next sample.
    virtual void set_frequency(double frequency) = 0;

    /// Samples per antenna written so far.
    virtual std::uint64_t samples() const = 0;

    /// Why recording failed, or empty. The error is also logged.
    virtual std::string error() const = 0;
};

} // namespace gr::noncoherent
