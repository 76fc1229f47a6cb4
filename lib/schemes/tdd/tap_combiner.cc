// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/tdd/tap_combiner.h"
#include "support/bad_samples.h"

#include <algorithm>

namespace gr::noncoherent {

tap_combiner::tap_combiner(
    size_t antennas, size_t users, size_t taps, size_t size, separation method)
    : d_antennas(antennas),
      d_taps(taps),
      d_size(size),
      d_transform(size, fourier::forward),
      d_channel(users, antennas * size),
      d_separator(antennas, size, method)
{
    std::fill_n(d_transform.input(), size, 0);
}

void tap_combiner::combine(
    const cfloat* taps, float noise, input_planes y, size_t symbols, output_planes out)
{
    for (cfloat* response : d_channel.out())
        for (size_t m = 0; m < d_antennas; ++m, taps += d_taps) {
            std::copy_n(taps, d_taps, d_transform.input());
            zero_bad_samples(d_transform.input(), d_taps);
            std::copy_n(d_transform.run(), d_size, response + m * d_size);
        }
    d_separator.set_channel(d_channel.in(), noise);
    for (size_t at = 0; at < symbols * d_size; at += d_size)
        d_separator.combine(advanced(y, at), advanced(out, at));
    for (cfloat* plane : out)
        zero_bad_samples(plane, symbols * d_size);
}

} // namespace gr::noncoherent
