// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "diagnosis/excerpts.h"

#include <string>
#include <vector>

/// Other ways in which a raw file may hold its samples. A file that describes itself has
/// none.
namespace gr::noncoherent {

struct storage_guess {
    reading how;
    std::string advice; ///< the options that make rx read it so

    /// Whether the statistics of the bytes alone rule out the type that was given.
    bool is_evident = false;
};

/// The sample types, and the bytes to skip, that explain the file's bytes about as well
/// as the best does. The likeliest is first.
std::vector<storage_guess> other_types(const reading& ours);

/// The other usual numbers of antennas, interleaved and one after another.
std::vector<storage_guess> other_layouts(const reading& ours);

} // namespace gr::noncoherent
