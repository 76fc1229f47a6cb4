// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/noncoherent/channel_settings.h>

#include <memory>
#include <vector>

namespace gr::noncoherent {

/// Simulates what an antenna array hears: multipath, interferers, oscillator offsets,
/// antenna errors and noise. channel_settings.h describes the model.
///
/// In: one port of complex samples for each antenna of each emitter of kind "input", in
/// their order. With no such emitter the block is an endless source. Out: one port per
/// antenna. The same seed and inputs give the same bytes, whatever the scheduler does.
/// Tags are not passed on, since they would not cross the air.
///
/// NaN and infinite inputs count as zero. The output ends with the shortest input; under
/// a clock offset, 16 samples before it. With lags it runs on for the longest of them, so
/// that every antenna hears the whole input.
class NONCOHERENT_API array_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<array_channel>;

    /// The waveform gives the subcarrier spacing and the band that the SNR refers to.
    static sptr make(const waveform& format, const channel_settings& settings);

    virtual void set_snr(double snr_db) = 0;

    /// `emitter` is an index into the settings' emitters.
    virtual void set_power(int emitter, double power_db) = 0;

    /// Turns all of an emitter's clusters, so that the first comes from `angle` degrees.
    virtual void set_angle(int emitter, double angle) = 0;

    /// The antennas' gain and phase errors, with which a plot can be calibrated.
    virtual std::vector<gr_complex> antenna_gains() const = 0;

    /// Replaces an emitter's Doppler. Its paths go on from where they are, with no step.
    /// The settings must have a sample rate and a frequency.
    virtual void set_speed(int emitter, double speed_kmh) = 0;
};

} // namespace gr::noncoherent
