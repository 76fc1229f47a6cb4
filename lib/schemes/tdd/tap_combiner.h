// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/tdd/user_separator.h"
#include "support/fourier.h"

namespace gr::noncoherent {

/// A user_separator for whole FFTs, whose channel comes as taps.
class tap_combiner
{
public:
    tap_combiner(
        size_t antennas, size_t users, size_t taps, size_t size, separation method);

    /// Combines `symbols` FFTs of each antenna through `taps`, [user][antenna][tap].
    /// Results that are not finite become zeros.
    void combine(const cfloat* taps,
                 float noise,
                 input_planes y,
                 size_t symbols,
                 output_planes out);

private:
    size_t d_antennas, d_taps, d_size;
    fourier d_transform;
    plane_buffer d_channel;
    user_separator d_separator;
};

} // namespace gr::noncoherent
