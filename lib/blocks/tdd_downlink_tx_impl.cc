// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_source.h"
#include "schemes/tdd/precoder.h"
#include "support/require.h"

#include <gnuradio/noncoherent/tdd_downlink_tx.h>

#include <mutex>

namespace gr::noncoherent {
namespace {

class tdd_downlink_tx_impl final : public tdd_downlink_tx, public frame_source
{
public:
    tdd_downlink_tx_impl(const tdd_format& format,
                         int antennas,
                         const std::string& precoder,
                         bool together)
        : gr::sync_block("tdd_downlink_tx", complex_ports(0), complex_ports(antennas)),
          frame_source(
              format.frame(),
              {.payload_bytes = std::vector(format.num_users(), format.payload_bytes()),
               .start_together = together,
               .other_senders = 1}),
          d_precoder(format, antennas, precoder)
    {
        message_port_register_in(d_channel);
        set_msg_handler(d_channel,
                        [this](const pmt::pmt_t& message) { accept(message); });
    }

    void set_calibration(const std::vector<gr_complex>& calibration) override
    {
        const std::lock_guard lock(d_mutex);
        d_precoder.set_calibration(calibration);
    }

    std::uint64_t frames_sent() const override { return frames_encoded(); }

private:
    void accept(const pmt::pmt_t& message)
    {
        d_log.handle([&] {
            require(pmt::is_pair(message) && pmt::is_c32vector(pmt::cdr(message)),
                    "a channel must be a PDU of complex values");
            size_t size = 0;
            const cfloat* values = pmt::c32vector_elements(pmt::cdr(message), size);
            const std::lock_guard lock(d_mutex);
            d_precoder.set_channel({values, size});
        });
    }

    bool can_encode() override
    {
        while (const auto message = delete_head_nowait(d_channel))
            accept(message);
        const std::lock_guard lock(d_mutex);
        return d_precoder.ready();
    }

    void encode(const frame_contents& contents) override
    {
        const std::lock_guard lock(d_mutex);
        const plane_buffer& cells = d_precoder.encode(contents);
        for (size_t port = 0; port < cells.planes(); ++port)
            send(port, {cells[port], cells.length()});
    }

    const pmt::pmt_t d_channel = pmt::mp("channel");
    tdd_precoder d_precoder;
    limited_log d_log{d_logger};
    std::mutex d_mutex;
};

} // namespace

tdd_downlink_tx::sptr tdd_downlink_tx::make(const tdd_format& format,
                                            int num_antennas,
                                            const std::string& precoder,
                                            const std::vector<gr_complex>& calibration,
                                            bool start_together)
{
    require_range("num_antennas", num_antennas, 1, max_antennas);
    auto block = gnuradio::make_block_sptr<tdd_downlink_tx_impl>(
        format, num_antennas, precoder, start_together);
    block->set_calibration(calibration);
    return block;
}

} // namespace gr::noncoherent
