// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_source.h"
#include "schemes/multiuser/frame.h"
#include "support/require.h"

#include <gnuradio/noncoherent/multiuser_tx.h>

namespace gr::noncoherent {
namespace {

class multiuser_tx_impl final : public multiuser_tx, public frame_source
{
public:
    multiuser_tx_impl(const multiuser_format& format,
                      int first_user,
                      int users,
                      bool together)
        : gr::sync_block("multiuser_tx", complex_ports(0), complex_ports(users)),
          frame_source(format.frame(),
                       {std::vector(users, format.payload_bytes()), together}),
          d_first_user(first_user),
          d_frame(format)
    {
    }

    std::uint64_t frames_sent() const override { return frames_encoded(); }

private:
    void encode(const frame_contents& contents) override
    {
        for (size_t port = 0; port < contents.size(); ++port) {
            if (const auto& content = contents[port])
                send(port, d_frame.encode(d_first_user + port, *content));
            else
                silence(port);
        }
    }

    size_t d_first_user;
    multiuser_frame d_frame;
};

} // namespace

multiuser_tx::sptr
multiuser_tx::make(const multiuser_format& format, int user, bool start_together)
{
    require_range("user", user, -1, format.users() - 1);
    return gnuradio::make_block_sptr<multiuser_tx_impl>(
        format, std::max(0, user), user < 0 ? format.users() : 1, start_together);
}

} // namespace gr::noncoherent
