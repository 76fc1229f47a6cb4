// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_sink.h"
#include "schemes/multiuser/frame.h"
#include "schemes/multiuser/turbo.h"
#include "support/require.h"

#include <gnuradio/noncoherent/multiuser_decoder.h>

namespace gr::noncoherent {
namespace {

class multiuser_decoder_impl final : public multiuser_decoder, public frame_sink
{
public:
    multiuser_decoder_impl(const multiuser_format& format,
                           int antennas,
                           int max_iterations,
                           bool live)
        : gr::sync_block("multiuser_decoder",
                         complex_ports(antennas, format.frame().settings().carriers),
                         complex_ports(0)),
          frame_sink(format.frame(), format.users(), live),
          d_frame(format),
          d_turbo(d_frame.code(), max_iterations),
          d_user_counts(format.users())
    {
    }

    decoder_statistics statistics() const override { return counts(); }

    decoder_statistics user_statistics(int user) const override
    {
        const std::lock_guard lock(d_mutex);
        return d_user_counts[in_range("user", user, 0, d_packets.size() - 1)];
    }

private:
    void decode(frame_batch frames, bool) override
    {
        const decoded_cell cell =
            d_turbo.decode(frames[0].size(), d_frame.reader(frames[0]));
        const pmt::pmt_t report =
            count({cell.complete(), cell.iterations(), cell.weakest_sinr()})
                .add("heard", of_each(cell.users, &decoded_user::heard))
                .add("decoded", of_each(cell.users, &decoded_user::crc_ok))
                .add("iterations", of_each(cell.users, &decoded_user::iterations))
                .add("power_db", to_db(cell.estimate.powers))
                .add("noise_db", to_db(cell.estimate.noise))
                .add("sinr_db", to_db(cell.estimate.sinr))
                .add("rotation", cell.estimate.rotations)
                .add("steady", cell.estimate.steady)
                .add("cross_term", cell.estimate.cross_term);
        for (size_t k = 0; k < cell.users.size(); ++k)
            if (cell.users[k].heard)
                deliver(k, cell.users[k], cell.estimate.sinr[k], report);
        message_port_pub(d_telemetry, report);
    }

    void
    deliver(size_t k, const decoded_user& user, double sinr, const pmt::pmt_t& report)
    {
        const pmt::pmt_t pdu =
            user.crc_ok ? reassemble(k, user.content, dictionary(report).add("user", k))
                        : nullptr;
        if (pdu)
            message_port_pub(d_packets[k], pdu);
        const std::lock_guard lock(d_mutex);
        frame_outcome{user.crc_ok, user.iterations, sinr}.add_to(d_user_counts[k]);
        d_user_counts[k].packets += pdu ? 1 : 0;
    }

    const std::vector<pmt::pmt_t> d_packets = add_packet_ports();
    multiuser_frame d_frame;
    multiuser_turbo d_turbo;
    std::vector<decoder_statistics> d_user_counts;
    mutable std::mutex d_mutex;
};

} // namespace

multiuser_decoder::sptr multiuser_decoder::make(const multiuser_format& format,
                                                int num_antennas,
                                                int max_iterations,
                                                bool live)
{
    require_range("num_antennas", num_antennas, 1, max_antennas);
    return gnuradio::make_block_sptr<multiuser_decoder_impl>(format, num_antennas,
                                                             max_iterations, live);
}

} // namespace gr::noncoherent
