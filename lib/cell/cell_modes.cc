// SPDX-License-Identifier: GPL-3.0-or-later
#include "cell/cell_modes.h"
#include "schemes/scheme.h"

#include <gnuradio/noncoherent/ladder.h>

#include <array>
#include <cmath>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

// Each threshold is in the SNR that the scheme's own receiver reports, in a room with
// echoes. The rate chooser only starts from them.
constexpr std::array<link_mode, 8> multiuser_modes{{{2, 1.0 / 6, -5.5},
                                                    {2, 1.0 / 4, -4},
                                                    {2, 2.0 / 5, -1.5},
                                                    {4, 1.0 / 3, 0.5},
                                                    {4, 1.0 / 2, 2.5},
                                                    {4, 2.0 / 3, 4.5},
                                                    {4, 3.0 / 4, 5.5},
                                                    {4, 7.0 / 8, 7.5}}};
constexpr std::array<link_mode, 9> tdd_modes{{{4, 1.0 / 6, -3},
                                              {4, 1.0 / 4, -1.5},
                                              {4, 1.0 / 3, 0},
                                              {4, 1.0 / 2, 2.5},
                                              {4, 3.0 / 4, 5.5},
                                              {16, 1.0 / 2, 8},
                                              {16, 2.0 / 3, 10.5},
                                              {16, 3.0 / 4, 12},
                                              {16, 7.0 / 8, 14.5}}};
constexpr std::array<link_mode, 6> grassmann_modes{{{4, 1.0 / 6, 0},
                                                    {4, 1.0 / 4, 1},
                                                    {4, 1.0 / 3, 2},
                                                    {4, 1.0 / 2, 4},
                                                    {4, 3.0 / 4, 7},
                                                    {4, 7.0 / 8, 9}}};

/// One at each end of a frame and one in its middle follow a walker at 2.4 GHz.
constexpr int cell_trainings = 3;

/// Ten symbols allow for a delay of 1,440 samples either way with the default waveform.
/// That of a USRP's filters is about a tenth of it.
constexpr int join_spare_symbols = 10;

const char* differential_name(int order)
{
    return order == 2 ? "DBPSK" : order == 4 ? "DQPSK" : order == 8 ? "D8PSK" : "16-QAM";
}

waveform_settings cell_frame(const waveform& base, int rows)
{
    waveform_settings frame = base.settings();
    frame.on_air_format = 2;
    frame.code = "default";
    frame.data_symbols = rows * frame.tile_symbols;
    return frame;
}

waveform at_rate(waveform_settings frame, int order, double code_rate)
{
    frame.order = order;
    frame.code_rate = code_rate;
    return waveform(std::move(frame));
}

} // namespace

const char* name_of(uplink_scheme scheme)
{
    return std::array{"eigen", "multiuser", "tdd"}.at(static_cast<size_t>(scheme));
}

const char* name_of(downlink_scheme scheme)
{
    return scheme == downlink_scheme::eigen ? "eigen" : "grassmann";
}

void cell_ladder::add(link_format format,
                      int payload_bytes,
                      double snr_db,
                      const char* modulation)
{
    const int units = header_rates[header_of(format).rate], common = std::gcd(units, 840);
    d_names.push_back(modulation + (" " + std::to_string(units / common)) + "/" +
                      std::to_string(840 / common));
    d_formats.push_back(std::move(format));
    d_rungs.push_back({static_cast<size_t>(payload_bytes), snr_db});
}

void cell_ladder::add_eigen_modes(const waveform_settings& frame)
{
    for (const auto& [order, code_rate, snr_db] : ladder()) {
        const waveform format = at_rate(frame, order, code_rate);
        add(format, format.payload_bytes(), snr_db, differential_name(order));
    }
}

cell_ladder cell_ladder::downlink(const waveform& base, int rows, downlink_scheme scheme)
{
    const waveform_settings frame = cell_frame(base, rows);
    cell_ladder modes;
    if (scheme == downlink_scheme::eigen) {
        modes.add_eigen_modes(frame);
        return modes;
    }
    const superposition codebook = superposition::load({1});
    for (const auto& [order, code_rate, snr_db] : grassmann_modes) {
        const grassmann_format format(at_rate(frame, order, code_rate), codebook);
        modes.add(format, format.payload_bytes(0), snr_db, "4x2x16");
    }
    return modes;
}

cell_ladder
cell_ladder::uplink(const waveform& base, int rows, const cell_description& cell)
{
    waveform_settings frame = cell_frame(base, rows);
    frame.link_id ^= 8; // so that no radio takes its own leakage for the other end
    cell_ladder modes;
    switch (cell.scheme) {
    case uplink_scheme::eigen:
        modes.add_eigen_modes(frame);
        break;
    case uplink_scheme::multiuser:
        for (const auto& [order, code_rate, snr_db] : multiuser_modes) {
            const multiuser_format format(at_rate(frame, order, code_rate),
                                          {cell.terminals});
            modes.add(format, format.payload_bytes(), snr_db, differential_name(order));
        }
        break;
    case uplink_scheme::tdd:
        for (const auto& [order, code_rate, snr_db] : tdd_modes) {
            const tdd_format format(at_rate(frame, 4, code_rate), cell.terminals,
                                    order == 4 ? "qpsk" : "16qam", cell_trainings);
            modes.add(format, format.payload_bytes(), snr_db,
                      order == 4 ? "QPSK" : "16-QAM");
        }
    }
    return modes;
}

std::string cell_ladder::name(int mode) const
{
    return mode >= 0 && mode < std::ssize(d_names) ? d_names[mode] : "";
}

int cell_ladder::mode_of(const frame_header& header) const
{
    for (int mode = 0; mode < std::ssize(d_formats); ++mode) {
        frame_header own = header_of(d_formats[mode]);
        own.rows = header.rows;
        own.sequence = header.sequence;
        if (own == header)
            return mode;
    }
    return -1;
}

join_frame::join_frame(const waveform& base, int slot_rows)
{
    const int height = base.settings().tile_symbols;
    const int spare = (join_spare_symbols + height - 1) / height;
    rows = slot_rows - spare;
    margin = spare * height * base.symbol_samples() / 2;
}

} // namespace gr::noncoherent
