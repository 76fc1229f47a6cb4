// SPDX-License-Identifier: GPL-3.0-or-later

#include "schemes/tdd/encoder.h"
#include "support/require.h"

#include <string>

namespace gr::noncoherent {

tdd_format::tdd_format(const waveform& frame,
                       int num_users,
                       const std::string& modulation,
                       int trainings)
    : d_frame(frame),
      d_users(in_range("num_users", num_users, 1, max_tdd_users)),
      d_bits(2 << require_choice("modulation", modulation, {"qpsk", "16qam"})),
      d_trainings(in_range("trainings", trainings, 2, 32))
{
    d_payload_bytes = tdd_code(*this, 0).payload_bytes(frame.settings());
}

} // namespace gr::noncoherent
