// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/air/sender.h"

#include <algorithm>
#include <cmath>
#include <span>

namespace gr::noncoherent::virtual_usrp {

sender::sender(air_file& file, int slot, uint64_t ticket)
    : d_file(file),
      d_slot(slot),
      d_shared(file.header().radios[slot]),
      d_ticket(ticket),
      d_traits(d_shared.traits)
{
}

void sender::send(int64_t step, double reference_gain)
{
    d_tuned = tuning(d_shared.transmit, d_shared.crystal);
    d_samples.resize(d_tuned.ports.size(), d_tuned.samples_in(step));
    for (cfloat* plane : d_samples.out())
        std::fill_n(plane, d_samples.length(), 0);
    take_packets(d_tuned.first_sample(step));

    for (size_t n = 0; n < d_samples.planes(); ++n) {
        const float gain = std::sqrt(
            from_db(d_shared.transmit.gains[d_tuned.ports[n]] - reference_gain));
        for (cfloat& x : std::span(d_samples[n], d_samples.length()))
            x *= gain;
    }
}

void sender::take_packets(int64_t first)
{
    const int64_t end = first + d_samples.length();
    for (; d_shared.packets_taken < d_shared.packets_put; ++d_shared.packets_taken) {
        const queued_packet packet = d_shared.packet(d_shared.packets_taken);
        if (packet.sender < d_ticket) // left by a radio that had this slot before
            continue;
        if (packet.sender > d_ticket || d_tuned.ports.empty()) // newer than this step
            return;
        const int64_t start = std::llround(packet.start * d_tuned.rate());
        const int64_t stop = start + packet.count;
        const int64_t from = std::max(start, first), to = std::min(stop, end);
        for (size_t n = 0; from < to && n < d_samples.planes(); ++n)
            d_file.ring(d_slot, direction::transmit, d_tuned.ports[n])
                .read(packet.first + (from - start), d_samples[n] + (from - first),
                      to - from);
        if (stop > end)
            return;
    }
}

} // namespace gr::noncoherent::virtual_usrp
