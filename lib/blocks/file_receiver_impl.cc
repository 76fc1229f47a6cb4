// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "blocks/ports.h"
#include "packets/file_transfer.h"

#include <gnuradio/noncoherent/file_receiver.h>

#include <mutex>

namespace gr::noncoherent {
namespace {

class file_receiver_impl final : public file_receiver
{
public:
    explicit file_receiver_impl(const std::string& path)
        : gr::block("file_receiver", complex_ports(0), complex_ports(0)), d_file(path)
    {
        message_port_register_in(d_packets);
        set_msg_handler(d_packets, [this](const pmt::pmt_t& message) { take(message); });
    }

    file_progress progress() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_file.progress();
    }

    bool stop() override
    {
        // The scheduler can see a sender's end before its last messages.
        while (const auto message = delete_head_nowait(d_packets))
            take(message);
        if (const auto error = progress().error; !error.empty())
            d_logger->d_logger->error(error);
        return true;
    }

private:
    void take(const pmt::pmt_t& message)
    {
        const std::lock_guard lock(d_mutex);
        d_log.handle([&] { d_file.add(pdu_bytes(message)); });
    }

    const pmt::pmt_t d_packets = pmt::mp("packets");
    file_assembler d_file;
    limited_log d_log{d_logger};
    mutable std::mutex d_mutex;
};

} // namespace

file_receiver::sptr file_receiver::make(const std::string& path)
{
    return gnuradio::make_block_sptr<file_receiver_impl>(path);
}

} // namespace gr::noncoherent
