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

} // namespace gr::noncoherent
