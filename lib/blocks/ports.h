// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/types.h>

/// Stream ports of complex samples, as the rest of the library sees them.
namespace gr::noncoherent {

/// The longest item, and the most samples in a window, that the blocks take.
inline constexpr int max_vlen = 65536;
inline constexpr int max_window_samples = 1 << 24;

inline io_signature::sptr complex_ports(int count, int vlen = 1)
{
    return io_signature::make(count, count, static_cast<int>(sizeof(cfloat)) * vlen);
}

inline input_planes planes_of(const gr_vector_const_void_star& items)
{
    return {reinterpret_cast<const cfloat* const*>(items.data()), items.size()};
}

inline output_planes planes_of(gr_vector_void_star& items)
{
    return {reinterpret_cast<cfloat* const*>(items.data()), items.size()};
}

} // namespace gr::noncoherent
