// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/grassmann_codebook.h>
#include <gnuradio/sync_block.h>

#include <memory>

namespace gr::noncoherent {

/// Superposes one codeword of each user, with no channel code and no frame.
///
/// In: a port of bytes for each user: indices, which wrap round its codebook.
/// Out: M ports of T complex values, the columns of S. Their powers add up to 1.
class NONCOHERENT_API grassmann_encoder : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<grassmann_encoder>;

    static sptr make(const superposition& users);
};

} // namespace gr::noncoherent
