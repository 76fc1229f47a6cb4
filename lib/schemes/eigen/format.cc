// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/tiles.h"
#include "modem/psk.h"
#include "ofdm/frame_layout.h"
#include "packets/packets.h"
#include "schemes/frame_code.h"
#include "support/require.h"

#include <gnuradio/noncoherent/waveform.h>

namespace gr::noncoherent {

namespace {

void check_settings(const waveform_settings& s)
{
    require_range("fft_size", s.fft_size, 64, 8192);
    require_range("cyclic_prefix", s.cyclic_prefix, 4, std::floor(s.fft_size / 2.0));
    require_range("carriers", s.carriers, 48, s.fft_size - 2);
    require_range("tile_symbols", s.tile_symbols, 1, 32);
    require_range("tile_carriers", s.tile_carriers, 1, 32);
    require_range("tile_symbols x tile_carriers", s.tile_symbols * s.tile_carriers, 2,
                  kernels::max_tile_size);
    require(s.carriers % (2 * s.tile_carriers) == 0,
            "carriers must be a multiple of " + std::to_string(2 * s.tile_carriers) +
                " (twice tile_carriers), so that no tile straddles DC, not " +
                std::to_string(s.carriers));
    require_range("data_symbols", s.data_symbols, 8, 1000);
    require(s.data_symbols % s.tile_symbols == 0,
            "data_symbols must be a multiple of " + std::to_string(s.tile_symbols) +
                " (tile_symbols), not " + std::to_string(s.data_symbols));
    require_range("carriers x data_symbols", s.carriers * s.data_symbols, 1, 200000);
    require_range("pilot_fraction", s.pilot_fraction, 0, 0.5);
    require_range("link_id", s.link_id, 0, 15);
    psk_bits(s.order);
}

} // namespace

waveform_settings waveform_settings::preset(const std::string& name)
{
    waveform_settings s;
    const int choice =
        require_choice("preset", name, {"default", "long_echo", "fast_fading"});
    if (choice == 1) {
        s.fft_size = 512;
        s.cyclic_prefix = 128;
        s.carriers = 400;
        s.tile_symbols = 8;
        s.tile_carriers = 1;
        s.data_symbols = 64;
    } else if (choice == 2) {
        s.tile_symbols = 2;
        s.tile_carriers = 4;
    }
    return s;
}

std::vector<std::string> waveform_settings::preset_names()
{
    return {"default", "long_echo", "fast_fading"};
}

waveform::waveform(waveform_settings settings) : d_settings(std::move(settings))
{
    check_settings(d_settings);
    const frame_code code(d_settings, frame_layout(d_settings).channel_bits());
    d_payload_bytes =
        static_cast<int>(code.content_bytes()) - static_cast<int>(fragment_header_bytes);
    require(d_payload_bytes >= 1, "a frame of this waveform has no room for a payload; "
                                  "raise data_symbols or code_rate");
}

int waveform::preamble_symbols() const { return preamble_length(d_settings); }

std::vector<cfloat> waveform::pilots() const { return frame_layout(d_settings).pilots(); }

} // namespace gr::noncoherent
