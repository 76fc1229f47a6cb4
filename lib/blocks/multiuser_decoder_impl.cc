// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ports.h"
#include "blocks/user_queues.h"
#include "link/multiuser_frame.h"
#include "link/multiuser_turbo.h"
#include "link/packets.h"
#include "support/require.h"

#include <gnuradio/noncoherent/multiuser_decoder.h>

#include <mutex>

namespace gr::noncoherent {
namespace {

void count_frame(decoder_statistics& counts, bool ok, int iterations, double snr)
{
    ++counts.frames;
    counts.frames_ok += ok ? 1 : 0;
    counts.iterations += iterations;
    counts.snr_db = to_db(snr);
    counts.mean_snr_db += (counts.snr_db - counts.mean_snr_db) / counts.frames;
}

template <typename Member>
std::vector<double> of_each_user(const decoded_cell& cell, Member decoded_user::*member)
{
    std::vector<double> values;
    values.reserve(cell.users.size());
    for (const decoded_user& user : cell.users)
        values.push_back(user.*member);
    return values;
}

class multiuser_decoder_impl final : public multiuser_decoder
{
public:
    multiuser_decoder_impl(const multiuser_format& format,
                           int antennas,
                           int max_iterations)
        : gr::sync_block("multiuser_decoder",
                         complex_ports(antennas, format.frame().settings().carriers),
                         complex_ports(0)),
          d_window(format.frame().frame_symbols()),
          d_frame(format),
          d_turbo(d_frame.code(), max_iterations),
          d_reassemblers(format.users()),
          d_user_counts(format.users())
    {
        set_output_multiple(d_window);
        message_port_register_out(d_telemetry);
        for (int user = 0; user < format.users(); ++user) {
            d_ports.push_back(pmt::mp(user_port("packets", user, format.users())));
            message_port_register_out(d_ports.back());
        }
    }

    decoder_statistics statistics() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_counts;
    }

    decoder_statistics user_statistics(int user) const override
    {
        const std::lock_guard lock(d_mutex);
        return d_user_counts[in_range("user", user, 0, d_ports.size() - 1)];
    }

    int work(int, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        const decoded_cell cell =
            d_turbo.decode(inputs.size(), d_frame.reader(planes_of(inputs)));
        count(cell);
        const pmt::pmt_t report = describe(cell);
        for (size_t user = 0; user < d_ports.size(); ++user)
            if (cell.users[user].crc_ok)
                deliver(user, cell.users[user].content, report);
        message_port_pub(d_telemetry, report);
        return d_window;
    }

private:
    void count(const decoded_cell& cell)
    {
        const std::lock_guard lock(d_mutex);
        int iterations = 0;
        std::optional<double> weakest;
        for (size_t k = 0; k < cell.users.size(); ++k) {
            if (!cell.users[k].heard)
                continue;
            const double sinr = cell.estimate.sinr[k];
            count_frame(d_user_counts[k], cell.users[k].crc_ok, cell.users[k].iterations,
                        sinr);
            iterations = std::max(iterations, cell.users[k].iterations);
            weakest = std::min(weakest.value_or(sinr), sinr);
        }
        count_frame(d_counts, cell.complete(), iterations,
                    weakest.value_or(std::ranges::max(cell.estimate.sinr)));
    }

    void deliver(size_t user, byte_view content, const pmt::pmt_t& report)
    {
        const auto packet = d_reassemblers[user].add(content);
        if (!packet)
            return;
        message_port_pub(d_ports[user],
                         make_pdu(dictionary(report).add("user", user), *packet));
        const std::lock_guard lock(d_mutex);
        ++d_counts.packets;
        ++d_user_counts[user].packets;
    }

    pmt::pmt_t describe(const decoded_cell& cell)
    {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, 1, d_frame_key);
        const bool tagged = !tags.empty() && is_dictionary(tags[0].value);
        return dictionary(tagged ? tags[0].value : pmt::make_dict())
            .add("crc_ok", cell.complete())
            .add("heard", of_each_user(cell, &decoded_user::heard))
            .add("decoded", of_each_user(cell, &decoded_user::crc_ok))
            .add("iterations", of_each_user(cell, &decoded_user::iterations))
            .add("power_db", to_db(cell.estimate.powers))
            .add("noise_db", to_db(cell.estimate.noise))
            .add("sinr_db", to_db(cell.estimate.sinr))
            .add("rotation", cell.estimate.rotations)
            .add("steady", cell.estimate.steady)
            .add("cross_term", cell.estimate.cross_term)
            .add("frames", d_counts.frames)
            .add("frames_ok", d_counts.frames_ok);
    }

    const pmt::pmt_t d_telemetry = pmt::mp("telemetry"), d_frame_key = pmt::mp("frame");
    std::vector<pmt::pmt_t> d_ports;
    int d_window;
    multiuser_frame d_frame;
    multiuser_turbo d_turbo;
    std::vector<reassembler> d_reassemblers;
    decoder_statistics d_counts;
    std::vector<decoder_statistics> d_user_counts;
    mutable std::mutex d_mutex;
};

} // namespace

multiuser_decoder::sptr multiuser_decoder::make(const multiuser_format& format,
                                                int num_antennas,
                                                int max_iterations)
{
    require_range("num_antennas", num_antennas, 1, max_antennas);
    return gnuradio::make_block_sptr<multiuser_decoder_impl>(format, num_antennas,
                                                             max_iterations);
}

} // namespace gr::noncoherent
