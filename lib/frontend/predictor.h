// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/whitening_filter.h"

#include <span>
#include <vector>

namespace gr::noncoherent {

/// The longest filter that is fitted to so many antennas. Its cost grows with the square
/// of their number, and more antennas need fewer taps to null the same echoes.
size_t longest_order(size_t antennas);

/// The longest that a quick look at so many samples can afford.
size_t probe_order(size_t antennas, size_t samples);

/// Learns a whitening filter from a segment of samples, and applies it to the same
/// segment. Where nothing moves, that gives the deepest null for the least loss.
///
/// An interferer's I/Q images would take an antenna of their own. Where the outputs show
/// them, it fits again with each antenna's conjugate as a side channel.
class predictor
{
public:
    /// @param band     where the wanted signal lies
    /// @param loading  as for whitening_filter
    /// @param runs     the samples to learn from; empty leaves that to it
    void whiten(input_planes y,
                size_t length,
                frequency_band band,
                std::span<const double> loading = {},
                std::span<const sample_run> runs = {});

    /// As many planes as antennas, as whitening_filter::sort_outputs() orders them.
    plane_buffer& output() { return d_output; }

    const whitening_filter& filter() const { return d_filter; }
    bool removed_images() const { return d_images; }

private:
    bool outputs_show_images() const;

    whitening_filter d_filter;
    bool d_images = false;
    plane_buffer d_conjugates, d_output;
};

} // namespace gr::noncoherent
