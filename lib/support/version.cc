// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/noncoherent/api.h>

namespace gr::noncoherent {

const char* version() { return NONCOHERENT_VERSION; }

} // namespace gr::noncoherent
