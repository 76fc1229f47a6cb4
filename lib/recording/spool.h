// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recording/input_file.h"

#include <cstdint>
#include <memory>
#include <span>
#include <string>

namespace gr::noncoherent {

/// A nameless temporary file, for samples that cannot be read where they lie because they
/// are compressed or written as text. It is in $TMPDIR, or else in /var/tmp, since /tmp
/// is often kept in memory. It goes when its last file_range does.
class spool
{
public:
    /// Errors name `origin`, and the limits follow from its size.
    explicit spool(const file_range& origin);

    /// Throws once the content is over 1000 times the origin's size and over 64 MiB, or
    /// over half the space that was free.
    void write(std::span<const char> bytes);

    /// What has been written from `start` on, under the origin's name.
    file_range content(std::uint64_t start = 0) const;

    std::uint64_t size() const { return d_size; }

private:
    file_range d_origin;
    std::string d_folder;
    std::shared_ptr<const input_file> d_file;
    std::uint64_t d_size = 0;
    std::uint64_t d_room = 0;
};

} // namespace gr::noncoherent
