// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/link_transmitter.h>
#include <gnuradio/noncoherent/waveform.h>

#include <memory>
#include <string>

namespace gr::noncoherent {

/// The transmitter of the eigen scheme: one user, and one output.
class NONCOHERENT_API eigen_tx : virtual public link_transmitter
{
public:
    using sptr = std::shared_ptr<eigen_tx>;

    static sptr make(const waveform& format,
                     const std::string& length_tag = "",
                     bool continuous = false);
};

} // namespace gr::noncoherent
