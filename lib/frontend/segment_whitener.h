// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/whitening_filter.h"

#include <span>
#include <vector>

namespace gr::noncoherent {

/// The longest filter that is fitted to so many antennas. Its cost grows with the square
/// of their number, and more antennas need fewer taps to null the same echoes.
size_t longest_order(size_t antennas);

/// Learns a whitening filter from a segment of samples, and applies it to the same
/// segment. Nothing carries over from one segment to the next.
///
/// A fixed filter cannot null an interferer's I/Q images, nor one whose echoes move,
/// without spending antennas on them. Where the outputs show either, it fits again with
/// side channels: each antenna's conjugate, or its products with polynomials in time,
/// which make the taps change smoothly along the segment.
class segment_whitener
{
public:
    /// What to do about interferers that come and go.
    enum class bursts {
        /// If any stand out after a first fit, weigh them as much as all the rest, so
        /// that the null is deep enough for them, and isolate the interferers.
        nulled,
        /// The same, but isolate the interferers in any case. Bursts that last for most
        /// of the segment do not stand out.
        expected,
        /// Leave them out of the fit. They will be blanked, and the nulls go to steady
        /// interferers.
        ignored
    };

    /// @param band     where the wanted signal lies
    /// @param loading  as for whitening_filter
    void whiten(input_planes y,
                size_t length,
                bursts treatment,
                frequency_band band,
                std::span<const double> loading = {});

    /// Applies the last filter to other samples. It must not have followed motion.
    void whiten_as_before(input_planes y, size_t length);

    /// As many planes as antennas, as whitening_filter::sort_outputs() orders them.
    plane_buffer& output() { return d_output; }
    const plane_buffer& output() const { return d_output; }

    /// How many of the last outputs hold the interferers, if those were isolated.
    size_t interferers() const { return d_interferers; }

    const whitening_filter& filter() const { return d_filter; }
    bool met_bursts() const { return !d_bursts.empty(); }
    bool removed_images() const { return d_sides.images; }
    bool followed_motion() const { return d_sides.degree > 0; }

private:
    struct side_channels {
        bool images = false;
        size_t degree = 0; ///< of the polynomials

        size_t group() const { return 1 + (images ? 1 : 0) + degree; }
    };

    std::vector<const cfloat*> channels(side_channels sides);
    bool loading_hides_rounding() const;
    space_time_covariance covariance(input_planes channels) const;
    bool fit(side_channels sides, double misfit_to_beat);
    bool add_side_channels();

    input_planes d_input;
    size_t d_length = 0;
    bursts d_treatment = bursts::nulled;
    frequency_band d_band;
    std::span<const double> d_loading;
    std::vector<sample_run> d_bursts;

    side_channels d_sides;
    whitening_filter d_filter;
    size_t d_interferers = 0;
    plane_buffer d_side_planes, d_output;
};

} // namespace gr::noncoherent
