// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/noncoherent/api.h>
#include <gnuradio/noncoherent/file_progress.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// Collects a file from a file_sender's PDUs, in any order and with any repeats.
///
/// Messages in, "packets". The first file seen is the one collected, unless every file is
/// asked for; other files and other PDUs are counted.
/// Messages out, "progress": for displays, as packets arrive, a dictionary with the path,
/// size, received, complete and error of progress().
///
/// A file grows as NAME.part, and is renamed once it is whole and its CRC is right. An
/// earlier file at `path` survives until then. What is missing reads as zeros, and takes
/// no room on a file system that has sparse files. If the CRC is wrong, later passes
/// overwrite the file until it is right.
class NONCOHERENT_API file_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<file_receiver>;

    /// \param path        the file to write; with `every_file`, a folder
    /// \param max_bytes   a file that claims to be larger is counted, and not saved
    /// \param every_file  saves up to 4,096 files, each under its CRC, as in
    ///                    89abcdef.bin, and counts the packets of any more. Nothing in
    ///                    the folder is replaced.
    static sptr make(const std::string& path,
                     std::uint64_t max_bytes = 4294967296,
                     bool every_file = false);

    /// Of the first file that is saved.
    virtual file_progress progress() const = 0;

    /// Of each file heard, saved or not, in the order of their first packets.
    virtual std::vector<file_progress> files() const = 0;

    /// The first failure to write any file, or empty. The error is also logged.
    virtual std::string error() const = 0;
};

} // namespace gr::noncoherent
