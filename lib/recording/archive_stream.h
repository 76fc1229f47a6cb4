// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recording/spool.h"

#include <archive.h>

#include <memory>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// libarchive, reading a whole file from its start.
class archive_stream
{
public:
    /// `compressed` is xz, zstd or bzip2 data, as an archive of one member.
    enum kind { tar, zip, compressed };

    archive_stream(const file_range& file, kind wanted);

    archive* get() const { return d_archive.get(); }

    /// Of the last failure.
    std::string cause() const;

    /// Appends the member whose header was read last to `to`, and says where it lies.
    /// Damage gives a warning, and what came before it.
    file_range unpack(spool& to, std::vector<std::string>& warnings);

private:
    std::string d_name;
    std::unique_ptr<archive, int (*)(archive*)> d_archive;
};

std::string damage_warning(const std::string& name, const std::string& cause);

} // namespace gr::noncoherent
