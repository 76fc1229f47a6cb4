// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/api.h>

#include <vector>

namespace gr::noncoherent {

/// A modulation and a code rate of the eigen scheme in on-air format 2.
struct link_mode {
    int order; ///< 2, 4 or 8 for differential PSK, or 16 for coherent 16-QAM
    double code_rate;
    /// From which nine full frames in ten decode, on one antenna and a channel without
    /// echoes. It compares with a receiver's snr_db.
    double snr_db;
};

/// The modes worth using, from the most robust to the fastest, at most 3 dB apart.
NONCOHERENT_API const std::vector<link_mode>& ladder();

} // namespace gr::noncoherent
