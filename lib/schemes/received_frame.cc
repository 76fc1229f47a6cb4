// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/received_frame.h"

namespace gr::noncoherent {

pmt::pmt_t received_frame::telemetry() const
{
    dictionary all(facts);
    all.add_all(report).add("frames", counts.frames).add("frames_ok", counts.frames_ok);
    if (header)
        all.add("frames_lost", counts.frames_lost);
    return all;
}

} // namespace gr::noncoherent
