// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/api.h>

#include <complex>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// The on-air format that a waveform has unless it asks for another, since the far end
/// may know no other. docs/on-air-format.md specifies formats 1 and 2.
inline constexpr int on_air_format = 1;

/// The RMS amplitude of every transmitter's bursts. No sample's magnitude exceeds 1.
inline constexpr float transmit_amplitude = 0.25f;

/// What a waveform is made from. A tile is the patch of symbols and carriers over which
/// the channel must stay nearly constant.
struct waveform_settings {
    int fft_size = 256;     ///< 64 to 8192
    int cyclic_prefix = 32; ///< samples; 4 to half the FFT
    int carriers = 200;     ///< used ones, half on each side of DC; at least 48
    int tile_symbols = 5;   ///< a tile has 2 to 64 symbols times carriers
    int tile_carriers = 2;  ///< must divide half the carriers
    int data_symbols = 60;  ///< per frame, after the preamble; whole tiles, 8 to 1000
    double pilot_fraction = 0.02; ///< of the tiles after the preamble; 0 to 0.5
    int order = 4;                ///< 2, 4 or 8: DBPSK, DQPSK or D8PSK
    std::string code = "default"; ///< or "k7", the standard convolutional code alone
    double code_rate = 0.75;      ///< 1/4 to 7/8
    int link_id = 0; ///< 0 to 15; links with different ids can share a channel

    /// What a transmitter sends; a receiver takes both. In format 2 a header describes
    /// each frame, so the two ends need not agree on order and code rate, and
    /// data_symbols is only the most that a frame has: up to 64 rows of tiles. It also
    /// allows order 16, which is coherent 16-QAM, and lower code rates; see ladder.h.
    int on_air_format = noncoherent::on_air_format;

    /// "default"; "long_echo", for echoes four times as long; "fast_fading", for two and
    /// a half times the Doppler spread; or "packet", the default in on-air format 2.
    NONCOHERENT_API static waveform_settings preset(const std::string& name);
    NONCOHERENT_API static std::vector<std::string> preset_names();
};

/// Everything that the two ends of a link must agree on. It never changes once made.
class NONCOHERENT_API waveform
{
public:
    /// Throws std::invalid_argument, naming the setting and its range.
    explicit waveform(waveform_settings settings = {});

    /// Reads a JSON file written from to_json(). Absent settings are those of its
    /// "preset".
    static waveform load(const std::string& path);
    static waveform from_json(const std::string& text);
    std::string to_json() const;

    const waveform_settings& settings() const { return d_settings; }

    /// The known symbols that start a frame: the four that synchronise, rounded up to
    /// whole tiles.
    int preamble_symbols() const;

    /// OFDM symbols in a frame: the `window` of the blocks after ofdm_sync.
    int frame_symbols() const { return preamble_symbols() + d_settings.data_symbols; }
    /// Symbols times carriers: the complex values of a frame on one port of ofdm_sync.
    int frame_elements() const { return frame_symbols() * d_settings.carriers; }
    int symbol_samples() const { return d_settings.fft_size + d_settings.cyclic_prefix; }

    /// Of the longest frame on the air, with its header if it has one.
    int frame_samples() const;

    /// The longest PDU that one frame carries.
    int payload_bytes() const { return d_payload_bytes; }

    /// Payload bits per sample, with frames back to back.
    double net_rate() const { return 8.0 * d_payload_bytes / frame_samples(); }

    /// frame_symbols() x carriers: the preamble and the pilot tiles, and 0 elsewhere.
    /// This is the `pilots` argument of dmmse_suppressor.
    std::vector<std::complex<float>> pilots() const;

private:
    waveform_settings d_settings;
    int d_payload_bytes;
};

} // namespace gr::noncoherent
