// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/first_error.h"
#include "blocks/messages.h"
#include "blocks/ports.h"
#include "packets/file_transfer.h"
#include "support/dictionary.h"

#include <gnuradio/noncoherent/file_receiver.h>

#include <cstdint>
#include <mutex>
#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

class file_receiver_impl final : public file_receiver
{
public:
    file_receiver_impl(const std::string& path, std::uint64_t max_bytes, bool every_file)
        : gr::block("file_receiver", complex_ports(0), complex_ports(0)),
          d_files(path, max_bytes, every_file)
    {
        message_port_register_in(d_packets);
        message_port_register_out(d_progress);
        set_msg_handler(d_packets, [this](const pmt::pmt_t& message) { take(message); });
    }

    file_progress progress() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_files.progress();
    }

    std::vector<file_progress> files() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_files.files();
    }

    std::string error() const override { return d_error.text(); }

    bool stop() override
    {
        // The scheduler can see a sender's end before its last messages.
        while (const auto message = delete_head_nowait(d_packets))
            take(message);
        for (const file_progress& file : files())
            if (file.wrong_crc)
                d_log.warn(file.path + ": " + file.error);
        return true;
    }

private:
    void take(const pmt::pmt_t& message)
    {
        const std::lock_guard lock(d_mutex);
        d_log.handle([&] { d_files.add(pdu_bytes(message)); });
        d_error.set(d_files.write_error());
        if (!pmt::is_null(message_subscribers(d_progress)) && --d_until_report <= 0)
            report(d_files.progress());
    }

    void report(const file_progress& file)
    {
        // Asking for the progress copies the list of gaps, which a sender can make long.
        constexpr long gaps_copied_per_packet = 64;
        d_until_report = file.missing.size() / gaps_copied_per_packet;
        if (file.started)
            message_port_pub(d_progress, dictionary()
                                             .add("path", file.path.c_str())
                                             .add("size", file.size)
                                             .add("received", file.received)
                                             .add("complete", file.complete)
                                             .add("error", file.error.c_str()));
    }

    const pmt::pmt_t d_packets = pmt::mp("packets"), d_progress = pmt::mp("progress");
    file_collector d_files;
    long d_until_report = 0; ///< packets
    limited_log d_log{d_logger};
    first_error d_error{d_logger};
    mutable std::mutex d_mutex;
};

} // namespace

file_receiver::sptr
file_receiver::make(const std::string& path, std::uint64_t max_bytes, bool every_file)
{
    return gnuradio::make_block_sptr<file_receiver_impl>(path, max_bytes, every_file);
}

} // namespace gr::noncoherent
