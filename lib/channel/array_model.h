// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/antenna_chain.h"
#include "channel/interferers.h"
#include "channel/multipath.h"
#include "channel/oscillator.h"
#include "support/samples.h"

#include <gnuradio/noncoherent/channel_settings.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::noncoherent {

/// The power of white noise that lies `snr_db` below a signal on each of its subcarriers.
double noise_power(const waveform_settings& format, double signal_power, double snr_db);

/// Emitters, multipath, antenna errors and receivers. The output depends on the settings
/// and the inputs alone, not on how the streams are cut into calls.
class array_model
{
public:
    array_model(const waveform_settings& format, const channel_settings& settings);

    size_t inputs() const { return d_inputs.size(); }

    /// Push an input's samples here; it says how many an output needs.
    oscillator& input(size_t index) { return d_sources[d_inputs[index]].stream; }

    /// How many zeros must follow an input for every antenna to hear its last sample.
    size_t tail(size_t index) const
    {
        return d_sources[d_inputs[index]].paths.lookahead() + d_longest_lag;
    }

    /// Writes `count` samples per antenna. No input may have a shortfall.
    void read(size_t count, output_planes out);

    /// In place of read(): the same without the receivers and their noise, for a caller
    /// that adds several models up.
    void read_at_antennas(size_t count, output_planes out) { mix(count, out, true); }

    /// Each antenna's gain and phase error.
    const std::vector<cfloat>& antenna_gains() const { return d_gains; }

    /// [frequency][antenna] of one transmit antenna, counted over all emitters, at a time
    /// in samples. Frequencies are in turns per sample. Call it before anything is read.
    std::vector<cdouble>
    response(size_t antenna, double time, const std::vector<double>& frequencies) const;

    void set_snr(double db);
    void set_power(int emitter, double db);
    void set_angle(int emitter, double degrees);

    /// The paths go on from where they are, with no step. `turns` is per sample.
    void set_doppler(int emitter, double turns);
    void set_speed(int emitter, double kmh);

private:
    struct source {
        signal_source generate;
        oscillator stream;
        multipath paths;
        int emitter;
        double scale;      ///< the power gain that brings it to its share of 0 dB
        double mean_power; ///< of its samples
        double amplitude;
        /// The paths' memory, the current piece, and the paths' lookahead.
        std::vector<cfloat> history;
        double doppler = 0; ///< turns per sample
    };

    void add_emitter(const emitter& e,
                     const waveform_settings& format,
                     const channel_settings& settings,
                     generator& seeds,
                     generator radio_seeds);
    void require_emitter(int emitter) const;
    std::vector<cfloat> weights() const;
    void begin_segment();
    void end_segment_now();
    void add_change(input_planes delayed, const region& where, output_planes out);
    void mix(size_t count, output_planes out, bool inputs_started);
    void hear_before_start();

    double d_signal_power;
    waveform_settings d_format;
    float d_noise_power = 0;
    double d_sample_rate;
    double d_frequency;
    uint64_t d_position = 0;
    bool d_stale = true;
    size_t d_longest_lag = 0;
    std::vector<antenna_chain> d_chains;
    std::vector<source> d_sources;
    std::vector<size_t> d_inputs;
    std::vector<cfloat> d_gains;

    // Within a segment of time, each tap moves along a straight line between its exact
    // values at the two ends. The sources' paths stand at the later end.
    uint64_t d_segment_start = 0;
    uint64_t d_segment_end = 0;
    std::vector<cfloat> d_weights; ///< [antenna][tap of any source], conjugated
    std::vector<cfloat> d_end_weights;
    std::vector<cfloat> d_slopes; ///< per sample; empty while nothing moves
    plane_buffer d_change;
};

} // namespace gr::noncoherent
