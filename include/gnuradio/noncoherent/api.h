// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_noncoherent_EXPORTS
#define NONCOHERENT_API __GR_ATTR_EXPORT
#else
#define NONCOHERENT_API __GR_ATTR_IMPORT
#endif

namespace gr::noncoherent {

/// The most antennas, beams or recorded channels that any block takes.
inline constexpr int max_antennas = 256;

/// The module's release, as "major.minor.patch".
NONCOHERENT_API const char* version();

/// The instruction set that the matrix kernels run on here, such as "AVX2"; "VOLK" when
/// NONCOHERENT_KERNELS=volk is set. Highway calls AVX-512 "AVX3".
NONCOHERENT_API const char* simd_target();

} // namespace gr::noncoherent
