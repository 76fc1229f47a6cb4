// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/grassmann_codebook.h>
#include <gnuradio/noncoherent/grassmann_detection.h>
#include <gnuradio/sync_block.h>

#include <memory>

namespace gr::noncoherent {

/// Decides every user's codeword, knowing nothing of the channel.
///
/// In: N ports of T complex values, the columns of Y.
/// Out: a port of bytes for each user: indices. A codeword that holds a NaN or an
/// infinite sample counts as silence, and gives some valid index.
///
/// When it estimates the SNR, it does so anew for each `window` of codewords, and passes
/// on whole windows only.
class NONCOHERENT_API grassmann_detector : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<grassmann_detector>;

    /// \param window  16 to 65,536
    static sptr make(const superposition& users,
                     int num_antennas,
                     const detection_settings& settings = {},
                     int window = 4096);

    /// The SNR that was given, or the latest estimate; NaN if there is neither.
    virtual double snr_db() const = 0;
};

} // namespace gr::noncoherent
