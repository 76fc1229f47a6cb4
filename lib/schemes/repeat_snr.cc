// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/repeat_snr.h"
#include "kernels/vectors.h"
#include "ofdm/preamble.h"
#include "spatial/filter.h"

#include <algorithm>
#include <cmath>

namespace gr::noncoherent {

double snr_of_repeats(const plane_buffer& copies, size_t repeats)
{
    const size_t inputs = copies.planes(), cells = copies.length() / repeats;
    plane_buffer means(inputs, cells);
    for (size_t n = 0; n < inputs; ++n)
        for (size_t r = 0; r < repeats; ++r)
            kernels::add_scaled(copies[n] + r * cells, 1.0f / repeats, {means[n], cells});
    const matrix signal = sum_of_products(means.in(), {0, cells});
    matrix noise = sum_of_products(copies.in(), {0, copies.length()});
    for (size_t n = 0; n < inputs; ++n) // what rounding leaves of the difference
        noise(n, n) *= 1 + 1e-6;
    noise.add(signal, -static_cast<double>(repeats));

    // The inverse of a sum of v products of n inputs is on average that of v - n times
    // their covariance. With too few for that, the inputs are taken one by one.
    const size_t snapshots = cells * (repeats - 1);
    const bool jointly = snapshots >= 2 * inputs;
    if (!jointly)
        noise.keep_diagonal();
    const matrix whiten = whitener(noise);
    const double scale = std::max(0.0, snapshots - (jointly ? inputs : 1.0));
    const double snr = filtered(whiten, signal).trace() * scale / cells -
                       filtered(whiten, noise).trace() / repeats;
    return std::isfinite(snr) ? snr : 0;
}

double preamble_snr(input_planes frame,
                    std::span<const cfloat> known,
                    size_t carriers,
                    size_t first,
                    size_t count)
{
    plane_buffer copies(frame.size(), sync_symbols * count);
    for (size_t n = 0; n < frame.size(); ++n)
        for (size_t s = 0; s < sync_symbols; ++s)
            kernels::add_products(&known[s * carriers + first],
                                  frame[n] + s * carriers + first,
                                  {copies[n] + s * count, count});
    return snr_of_repeats(copies, sync_symbols);
}

} // namespace gr::noncoherent
