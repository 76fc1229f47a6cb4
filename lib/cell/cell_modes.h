// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/cell_messages.h"
#include "mac/rate_chooser.h"
#include "ofdm/header.h"

#include <gnuradio/noncoherent/link_format.h>

#include <optional>
#include <string>
#include <vector>

/// The frames of a cell, as docs/cell-format.md lists them.
namespace gr::noncoherent {

inline constexpr int least_cell_symbols = 25, most_cell_symbols = 120;

enum class downlink_scheme { eigen, grassmann };

const char* name_of(uplink_scheme scheme);
const char* name_of(downlink_scheme scheme);

/// The modes of one direction, from the most robust up. All take the same time.
class cell_ladder
{
public:
    /// `base` gives all but the number of rows of tiles. Both throw if there can be no
    /// such frames.
    static cell_ladder downlink(const waveform& base, int rows, downlink_scheme scheme);
    static cell_ladder
    uplink(const waveform& base, int rows, const cell_description& cell);

    const link_format& format(int mode) const { return d_formats.at(mode); }
    const std::vector<rung>& rungs() const { return d_rungs; }
    int frame_samples() const { return waveform_of(d_formats[0]).frame_samples(); }

    /// Such as "DQPSK 3/4". Empty for a mode that does not exist.
    std::string name(int mode) const;

    /// -1 if the header is of no mode. Its length does not count.
    int mode_of(const frame_header& header) const;

private:
    void
    add(link_format format, int payload_bytes, double snr_db, const char* modulation);
    void add_eigen_modes(const waveform_settings& frame);

    std::vector<link_format> d_formats;
    std::vector<rung> d_rungs;
    std::vector<std::string> d_names;
};

/// A joining terminal's delay is not known yet. So its frame is shorter than a slot, and
/// is aimed at the slot's middle.
struct join_frame {
    int rows;
    int margin; ///< samples at each end

    join_frame(const waveform& base, int slot_rows);
};

} // namespace gr::noncoherent
