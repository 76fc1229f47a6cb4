// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/eigen/format.h"
#include "kernels/tiles.h"
#include "modem/psk.h"
#include "ofdm/frame_layout.h"
#include "ofdm/header.h"
#include "schemes/frame_code.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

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
    require(s.on_air_format <= 2, "on-air format " + std::to_string(s.on_air_format) +
                                      " needs a later release of gr-noncoherent");
    const bool has_header = in_range("on_air_format", s.on_air_format, 1, 2) == 2;
    require_range("data_symbols", s.data_symbols, has_header ? 1 : 8,
                  has_header ? std::min(1000, frame_header::max_rows * s.tile_symbols)
                             : 1000);
    require(s.data_symbols % s.tile_symbols == 0,
            "data_symbols must be a multiple of " + std::to_string(s.tile_symbols) +
                " (tile_symbols), not " + std::to_string(s.data_symbols));
    require_range("carriers x data_symbols", s.carriers * s.data_symbols, 1, 200000);
    require_range("pilot_fraction", s.pilot_fraction, 0, 0.5);
    require_range("link_id", s.link_id, 0, 15);
    if (has_header) {
        require(s.code == "default", "on-air format 2 has only the code 'default'");
        header_rate_index(s.code_rate);
        require(s.order == 2 || s.order == 4 || s.order == 8 || s.order == 16,
                "order must be 2, 4, 8 or 16, not " + std::to_string(s.order));
    } else {
        psk_bits(s.order);
    }
}

} // namespace

waveform_settings waveform_settings::preset(const std::string& name)
{
    waveform_settings s;
    const int choice =
        require_choice("preset", name, {"default", "long_echo", "fast_fading", "packet"});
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
    } else if (choice == 3) {
        s.on_air_format = 2;
    }
    return s;
}

std::vector<std::string> waveform_settings::preset_names()
{
    return {"default", "long_echo", "fast_fading", "packet"};
}

waveform::waveform(waveform_settings settings) : d_settings(std::move(settings))
{
    check_settings(d_settings);
    if (const auto coherent = coherent_form(d_settings))
        d_payload_bytes = coherent->payload_bytes();
    else
        d_payload_bytes = frame_code(d_settings, frame_layout(d_settings).channel_bits())
                              .payload_bytes(d_settings);
}

std::optional<tdd_format> coherent_form(waveform_settings s)
{
    if (std::exchange(s.order, 4) != 16)
        return std::nullopt;
    // A training at each end of the frame, and one more for every 30 symbols.
    return tdd_format(waveform(s), 1, "16qam", std::min(32, 2 + s.data_symbols / 30));
}

int waveform::frame_samples() const
{
    const int added =
        d_settings.on_air_format == 1 ? 0 : symbols_added_by_header(d_settings);
    return (frame_symbols() + added) * symbol_samples();
}

int waveform::preamble_symbols() const { return preamble_length(d_settings); }

std::vector<cfloat> waveform::pilots() const { return frame_layout(d_settings).pilots(); }

} // namespace gr::noncoherent
