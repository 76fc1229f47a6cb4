// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/noncoherent/link_statistics.h>

#include <memory>

namespace gr::noncoherent {

/// Finds a link's frames in the samples of N antennas, and emits their subcarriers.
///
/// It whitens across the antennas before it correlates, so an interferer, a DC offset or
/// a tone neither hides a frame nor triggers it, and the level does not matter. It
/// removes the carrier offset, the clock drift and the mean delay.
///
/// Its front end brings antennas from separate radios into step, and removes interferers
/// that beams alone cannot (docs/interference.md). Where nothing calls for it, the
/// antennas pass unchanged.
///
/// In: N ports of complex samples. An rx_time tag on port 0 that shows a gap, or a new
/// rx_freq, drops the frame that it falls in.
/// Out: N ports of `carriers` complex values, in whole frames of frame_symbols() items,
/// preamble first. A frame's first item has the tag "frame" on every port, a dictionary:
///   sample          where the frame starts on port 0
///   carrier_offset  subcarriers
///   clock_ppm       measured over back-to-back frames; 0 until there have been some
///   detection       the detector's statistic: 1 in noise, at most the number of carriers
///   antenna_faults  a vector of sentences, such as "antenna 2 is dead"
///   antenna_lags    for each antenna, the samples by which it is later than antenna 0
///   antenna_offsets the same for its carrier offset, in subcarriers
///   interferers     a vector of dictionaries with the members of interferer_report
///   filter_taps     the length of the front end's filter or window. Unless it is 0, the
///                   ports carry that filter's outputs, and not the antennas
///   erased          the share of the frame that was cut out
///   rx_time         if the input has had rx_time and rx_rate tags
/// Messages out, "events": a dictionary with "event" ("gap" or "retune"), "sample" and
/// "missing" (samples).
/// Messages out, "antennas": for displays, computed only if connected. A look at the
/// inputs before any cancelling, at most every 50,000 samples, with or without frames:
///   sample          where the look starts
///   in_frame        whether it is of a frame
///   spectrum_db     the antennas' mean, in fft_size bins from minus half the sample rate
///   level_db        each antenna's power
///   eigenvalues     of their covariance, at most 16
///
/// An antenna's symbol that holds a NaN or infinite sample comes out as zeros.
class NONCOHERENT_API ofdm_sync : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_sync>;

    /// \param false_alarm_rate    false frames per sample, at most; 1e-15 to 1e-3
    /// \param max_carrier_offset  subcarriers; up to a quarter of the carriers
    /// \param front_end           it widens a max_carrier_offset of 10, the default, to
    /// 25,
    ///                            if the waveform has a hundred carriers
    static sptr make(const waveform& format,
                     int num_antennas,
                     double false_alarm_rate = 1e-10,
                     int max_carrier_offset = 10,
                     bool front_end = true);

    virtual sync_statistics statistics() const = 0;
};

} // namespace gr::noncoherent
