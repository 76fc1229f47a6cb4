// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_source.h"
#include "schemes/tdd/precoder.h"
#include "support/require.h"

#include <gnuradio/noncoherent/tdd_downlink_tx.h>

#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

class tdd_downlink_tx_impl final : public transmitter_block<tdd_downlink_tx>
{
public:
    tdd_downlink_tx_impl(const std::shared_ptr<frame_transmitter>& transmitter,
                         std::shared_ptr<tdd_precoder> precoder,
                         const queue_plan& users,
                         const burst_style& style)
        : gr::sync_block("tdd_downlink_tx",
                         complex_ports(0),
                         complex_ports(transmitter->channels())),
          transmitter_block(name(), transmitter, users, style),
          d_precoder(std::move(precoder))
    {
        message_port_register_in(d_channel);
        set_msg_handler(d_channel,
                        [this](const pmt::pmt_t& message) { accept(message); });
    }

    void set_calibration(const std::vector<gr_complex>& calibration) override
    {
        d_precoder->set_calibration(calibration);
    }

private:
    void accept(const pmt::pmt_t& message)
    {
        d_log.handle([&] {
            require(pmt::is_pair(message) && pmt::is_c32vector(pmt::cdr(message)),
                    "a channel must be a PDU of complex values");
            size_t size = 0;
            const cfloat* values = pmt::c32vector_elements(pmt::cdr(message), size);
            d_precoder->set_channel({values, size});
        });
    }

    bool can_encode() override
    {
        while (const auto message = delete_head_nowait(d_channel))
            accept(message);
        return d_precoder->ready();
    }

    const pmt::pmt_t d_channel = pmt::mp("channel");
    std::shared_ptr<tdd_precoder> d_precoder;
};

} // namespace

tdd_downlink_tx::sptr tdd_downlink_tx::make(const tdd_format& format,
                                            int num_antennas,
                                            const std::string& precoder,
                                            const std::vector<gr_complex>& calibration,
                                            bool start_together,
                                            const std::string& length_tag,
                                            bool continuous)
{
    const std::vector<int> users = chosen_users(format, {});
    const auto beams = std::make_shared<tdd_precoder>(format, num_antennas, precoder);
    auto block = gnuradio::make_block_sptr<tdd_downlink_tx_impl>(
        std::make_shared<frame_transmitter>(
            format, users, std::bind_front(&tdd_precoder::beamform, beams)),
        beams, queue_plan{users, users, start_together, 1},
        burst_style{length_tag, continuous});
    block->set_calibration(calibration);
    return block;
}

} // namespace gr::noncoherent
