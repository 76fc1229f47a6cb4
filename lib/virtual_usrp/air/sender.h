// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"
#include "virtual_usrp/air/tuning.h"
#include "virtual_usrp/shared/air_file.h"

#include <cstdint>

namespace gr::noncoherent::virtual_usrp {

/// What leaves one radio's antennas, a step at a time.
class sender
{
public:
    sender(air_file& file, int slot, uint64_t ticket);

    /// Takes from the radio's queue what falls in `step`, with silence between.
    void send(int64_t step, double reference_gain);

    const radio_traits& traits() const { return d_traits; }
    uint64_t ticket() const { return d_ticket; }
    const tuning& tuned() const { return d_tuned; }
    /// A plane for each port that streams.
    const plane_buffer& samples() const { return d_samples; }

private:
    void take_packets(int64_t first);

    air_file& d_file;
    int d_slot;
    radio_slot& d_shared;
    uint64_t d_ticket;
    radio_traits d_traits;
    tuning d_tuned;
    plane_buffer d_samples;
};

} // namespace gr::noncoherent::virtual_usrp
