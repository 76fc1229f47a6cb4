// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/noncoherent/api.h>
#include <gnuradio/noncoherent/file_progress.h>

namespace gr::noncoherent {

/// Collects a file from a file_sender's PDUs, in any order and with any repeats.
///
/// Messages in, "packets". The first file seen is the one collected; other PDUs are
/// counted.
///
/// It grows as `path`.part, with zeros for what is missing, and is renamed to `path` once
/// it is whole and its CRC is right. An earlier file at `path` survives until then.
class NONCOHERENT_API file_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<file_receiver>;

    static sptr make(const std::string& path);

    virtual file_progress progress() const = 0;
};

} // namespace gr::noncoherent
