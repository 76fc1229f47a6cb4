// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block_detail.h>

#include <optional>

namespace gr::noncoherent {

/// If an input has ended, and every other has as many items: how many are still unread.
/// A block that holds samples back asks this in forecast(), and then asks for no more
/// than there are, so that it runs once more and can let them out.
std::optional<int> items_until_end(const block_detail_sptr& detail);

} // namespace gr::noncoherent
