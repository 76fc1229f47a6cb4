// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/settings.h"

#include <gnuradio/noncoherent/recording.h>

#include <complex>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace gr::noncoherent::virtual_usrp {

/// What the device transmits, as SigMF with one annotation per burst. It goes to
/// `capture`, or else to `file`; with neither it is discarded.
///
/// Nothing here throws, since a USRP Sink does not survive that. After the first write
/// that fails, all that had not been saved is discarded, and so is all that follows.
class capture
{
public:
    using block = std::vector<std::vector<std::complex<float>>>; ///< [channel][sample]

    /// Why these arguments allow no capture, or nothing. `file` may well name a recording
    /// to play, so it is replaced only if it is an earlier capture.
    static std::string problem(const settings& args);

    /// `on_failure` is given the reason, once at most.
    capture(const settings& args,
            int channels,
            std::function<void(const std::string&)> on_failure);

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

    template <typename Step>
    void attempt(const Step& step);
    sigmf_writer& writer();
    void annotate() const;

    std::string d_path; ///< empty if nothing is to be kept
    int d_channels;
    std::function<void(const std::string&)> d_on_failure;
    double d_rate = 0;
    double d_frequency = 0;
    std::uint64_t d_written = 0;
    std::vector<burst> d_bursts;
    sigmf_writer::sptr d_writer;
};

} // namespace gr::noncoherent::virtual_usrp
