// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receiver_chain.h"

#include <gnuradio/noncoherent/multiuser_decoder.h>
#include <gnuradio/noncoherent/multiuser_rx.h>

namespace gr::noncoherent {
namespace {

class multiuser_rx_impl final : public receiver_chain<multiuser_rx>
{
public:
    // The most derived class must construct hier_block2, which is a virtual base.
    multiuser_rx_impl(const ofdm_sync::sptr& sync, multiuser_decoder::sptr decoder)
        : gr::hier_block2("multiuser_rx", sync->input_signature(), complex_ports(0)),
          receiver_chain(
              "multiuser_rx", sync, std::dynamic_pointer_cast<frame_sink>(decoder)),
          d_users(std::move(decoder))
    {
    }

    decoder_statistics user_counts(int user) const override
    {
        return d_users->user_statistics(user);
    }

private:
    multiuser_decoder::sptr d_users;
};

} // namespace

multiuser_rx::sptr multiuser_rx::make(const multiuser_format& format,
                                      int num_antennas,
                                      int max_iterations,
                                      double false_alarm_rate,
                                      int max_carrier_offset,
                                      bool live)
{
    const auto sync = ofdm_sync::make(format.frame(), num_antennas, false_alarm_rate,
                                      max_carrier_offset);
    return gnuradio::make_block_sptr<multiuser_rx_impl>(
        sync, multiuser_decoder::make(format, num_antennas, max_iterations, live));
}

} // namespace gr::noncoherent
