// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/settings.h"

#include <gnuradio/noncoherent/recording.h>

#include <complex>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::noncoherent::virtual_usrp {

/// What the device transmits, as SigMF with one annotation per burst. It goes to
/// `capture`, or else to `file`; with neither it is discarded.
class capture
{
public:
    using block = std::vector<std::vector<std::complex<float>>>; ///< [channel][sample]

    /// Why these arguments allow no capture, or nothing. `file` may well name a recording
    /// to play, so it is replaced only if it is an earlier capture.
    static std::string problem(const settings& args);

    capture(const settings& args, int channels);

    void begin_burst(double rate, double frequency);
    void write(const block& samples);
    /// `faults` becomes the annotation's comment.
    void end_burst(const std::string& faults);
    /// Nothing is written before the first burst.
    void write_silence(std::size_t count);

    /// Forgets the last `count` samples, which never reached the air.
    void cut(std::uint64_t count);

    /// Puts all that has been sent under its final name. More may follow.
    void save();

private:
    struct burst {
        std::uint64_t start;
        std::uint64_t count;
        std::string faults;
    };

    sigmf_writer& writer();
    void annotate() const;

    std::string d_path;
    int d_channels;
    double d_rate = 0;
    double d_frequency = 0;
    std::uint64_t d_written = 0;
    std::vector<burst> d_bursts;
    sigmf_writer::sptr d_writer;
};

} // namespace gr::noncoherent::virtual_usrp
