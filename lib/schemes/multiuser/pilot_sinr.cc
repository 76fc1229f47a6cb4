// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/multiuser/pilot_sinr.h"
#include "schemes/repeat_snr.h"
#include "spatial/filter.h"

#include <algorithm>
#include <span>
#include <utility>

namespace gr::noncoherent {

/// The two symbols of a known step are repeats of each other. The other users' directions
/// change over the band, so each patch is measured on its own.
double pilot_sinr(const dpsk_layout& layout,
                  size_t user,
                  double rotation,
                  size_t antennas,
                  const patch_reader& read)
{
    const cfloat turn = phasor(rotation);
    const size_t inputs = std::min(antennas, max_dimensions);
    plane_buffer heard, copies, reduced;
    std::span<const int32_t> pilots = layout.pilots();
    double sum = 0;
    for (size_t p = 0; p < layout.patches(); ++p) {
        const int32_t first = layout.patch_start(p), end = layout.patch_start(p + 1);
        const size_t count = std::ranges::lower_bound(pilots, end) - pilots.begin();
        heard.resize(antennas, end - first);
        read(first, heard.length(), heard.out());
        if (antennas > inputs) {
            const region all{0, heard.length()};
            const matrix modes = dominant_subspace(heard.in(), all, inputs, reduced);
            reduced.resize(inputs, heard.length());
            apply(modes, heard.in(), all, reduced.out());
            std::swap(heard, reduced);
        }
        copies.resize(inputs, 2 * count);
        for (size_t n = 0; n < inputs; ++n)
            for (size_t i = 0; i < count; ++i) {
                const cfloat* now = heard[n] + (pilots[i] - first);
                copies[n][i] = now[-1] * layout.known(user)[pilots[i]] * turn;
                copies[n][count + i] = now[0];
            }
        sum += count * snr_of_repeats(copies, 2);
        pilots = pilots.subspan(count);
    }
    return sum / layout.pilots().size();
}

} // namespace gr::noncoherent
