// SPDX-License-Identifier: GPL-3.0-or-later
// The transmitters that need nothing beyond frame_source.
#include "blocks/frame_source.h"
#include "support/require.h"

#include <gnuradio/noncoherent/eigen_tx.h>
#include <gnuradio/noncoherent/grassmann_tx.h>
#include <gnuradio/noncoherent/multiuser_tx.h>
#include <gnuradio/noncoherent/tdd_tx.h>

#include <memory>
#include <string>
#include <vector>

namespace gr::noncoherent {

eigen_tx::sptr
eigen_tx::make(const waveform& format, const std::string& length_tag, bool continuous)
{
    return make_uplink<eigen_tx>("eigen_tx", format, {}, false, {length_tag, continuous});
}

multiuser_tx::sptr multiuser_tx::make(const multiuser_format& format,
                                      int user,
                                      bool start_together,
                                      const std::vector<int>& only_users,
                                      const std::string& length_tag,
                                      bool continuous)
{
    return make_uplink<multiuser_tx>("multiuser_tx", format,
                                     one_or_listed(format, user, only_users),
                                     start_together, {length_tag, continuous});
}

tdd_tx::sptr tdd_tx::make(const tdd_format& format,
                          int user,
                          bool start_together,
                          const std::vector<int>& only_users,
                          const std::string& length_tag,
                          bool continuous)
{
    return make_uplink<tdd_tx>("tdd_tx", format, one_or_listed(format, user, only_users),
                               start_together, {length_tag, continuous});
}

grassmann_tx::sptr grassmann_tx::make(const grassmann_format& format,
                                      bool start_together,
                                      const std::vector<int>& only_users,
                                      const std::string& length_tag,
                                      bool continuous)
{
    return gnuradio::make_block_sptr<transmitter_block<grassmann_tx>>(
        "grassmann_tx", std::make_shared<frame_transmitter>(format),
        queue_plan{chosen_users(format, {}), chosen_users(format, only_users),
                   start_together},
        burst_style{length_tag, continuous});
}

grassmann_tx::sptr grassmann_tx::make(const waveform& format,
                                      const superposition& users,
                                      bool start_together,
                                      int senders,
                                      const std::string& length_tag,
                                      bool continuous)
{
    const grassmann_format both(format, users);
    std::vector<int> first_users = chosen_users(both, {});
    first_users.resize(in_range("senders", senders, 0, users.users()));
    return make(both, start_together, first_users, length_tag, continuous);
}

} // namespace gr::noncoherent
