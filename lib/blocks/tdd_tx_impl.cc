// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_source.h"
#include "schemes/tdd/encoder.h"
#include "support/require.h"

#include <gnuradio/noncoherent/tdd_tx.h>

namespace gr::noncoherent {
namespace {

class tdd_tx_impl final : public tdd_tx, public frame_source
{
public:
    tdd_tx_impl(const tdd_format& format, int first_user, int users, bool together)
        : gr::sync_block("tdd_tx", complex_ports(0), complex_ports(users)),
          frame_source(format.frame(),
                       {std::vector(users, format.payload_bytes()), together})
    {
        for (int port = 0; port < users; ++port)
            d_encoders.emplace_back(format, first_user + port);
    }

    std::uint64_t frames_sent() const override { return frames_encoded(); }

private:
    void encode(const frame_contents& contents) override
    {
        for (size_t port = 0; port < contents.size(); ++port) {
            if (const auto& content = contents[port])
                send(port, d_encoders[port].encode(*content));
            else
                silence(port);
        }
    }

    std::vector<tdd_encoder> d_encoders;
};

} // namespace

tdd_tx::sptr tdd_tx::make(const tdd_format& format, int user, bool start_together)
{
    require_range("user", user, -1, format.num_users() - 1);
    return gnuradio::make_block_sptr<tdd_tx_impl>(
        format, std::max(0, user), user < 0 ? format.num_users() : 1, start_together);
}

} // namespace gr::noncoherent
