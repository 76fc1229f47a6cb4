// SPDX-License-Identifier: GPL-3.0-or-later
// The device that UHD makes for "type=virtual", and its registration.
#include "support/require.h"
#include "virtual_usrp/models.h"
#include "virtual_usrp/properties.h"
#include "virtual_usrp/receiver.h"
#include "virtual_usrp/transmitter.h"

#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/utils/static.hpp>

#include <algorithm>
#include <exception>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

namespace gr::noncoherent::virtual_usrp {
namespace {

constexpr int transmitters_per_board = 4;

// One address may serve a source, a sink or both, so what stops one direction is kept
// until that direction is used.

side receive_side(const settings& args)
{
    if (!args.air.empty())
        return {true, ports_on_air, 0, ""};
    try {
        const playback recording(args);
        require(recording.channels() % args.mboards == 0,
                "The " + std::to_string(recording.channels()) + " channels of " +
                    args.file + " do not divide among " + std::to_string(args.mboards) +
                    " motherboards");
        require(args.imitates != model::twinrx || recording.channels() % 2 == 0,
                "A TwinRX has two channels, but " + args.file + " has an odd number");
        return {true, recording.channels() / args.mboards, recording.rate(), ""};
    } catch (const std::exception& error) {
        return {true, 1, 0, error.what()};
    }
}

side transmit_side(const settings& args)
{
    return {false, args.air.empty() ? transmitters_per_board : ports_on_air, 0,
            capture::problem(args)};
}

class device : public uhd::device
{
public:
    explicit device(const settings& args)
        : d_radio(std::make_shared<radio>(args)),
          d_receive(receive_side(args)),
          d_transmit(transmit_side(args))
    {
        _type = USRP;
        _tree = uhd::property_tree::make();
        _tree->create<std::string>("/name").set(product);
        for (int board = 0; board < args.mboards; board++) {
            add_motherboard(*_tree, *d_radio, board);
            add_side(*_tree, *d_radio, board, d_receive);
            add_side(*_tree, *d_radio, board, d_transmit);
        }
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& args) override
    {
        auto made = make_streamer<receiver>(d_receive, args, channels_of(d_sending));
        d_receiving = made;
        return made;
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& args) override
    {
        auto made =
            make_streamer<transmitter>(d_transmit, args, channels_of(d_receiving));
        d_sending = made;
        return made;
    }

    bool recv_async_msg(uhd::async_metadata_t& event, double timeout) override
    {
        return d_radio->next_event(event, timeout);
    }

private:
    template <typename Streamer>
    static std::size_t channels_of(const std::weak_ptr<Streamer>& streamer)
    {
        const auto alive = streamer.lock();
        return alive ? alive->get_num_channels() : 0;
    }

    /// `opposite` is the number of channels that stream the other way.
    template <typename Streamer>
    std::shared_ptr<Streamer>
    make_streamer(const side& which, const uhd::stream_args_t& args, std::size_t opposite)
    {
        if (!which.problem.empty())
            throw uhd::runtime_error(which.problem);
        const bool sc16 = require_choice("cpu_format", args.cpu_format, {"fc32", "sc16"});
        const auto packet =
            in_range("spp", args.args.cast("spp", default_packet), 1, 1e6);
        const std::vector<port> ports = find_ports(*_tree, which, args.channels);
        if (d_radio->args.imitates == model::b210)
            require_b210_duplex(ports.size(), opposite);
        const std::lock_guard lock(d_radio->mutex);
        d_radio->streamed_channels = std::max(d_radio->streamed_channels, ports.size());
        d_radio->choose_master_clock(which.receives ? d_radio->rx_rate
                                                    : d_radio->tx_rate);
        d_radio->calibration.run();
        if (d_radio->air)
            for (const port& p : ports)
                d_radio->air->reserve(which.way(), p.index);
        return std::make_shared<Streamer>(d_radio, ports, sc16, packet);
    }

    std::shared_ptr<radio> d_radio;
    side d_receive;
    side d_transmit;
    std::weak_ptr<receiver> d_receiving;
    std::weak_ptr<transmitter> d_sending;
};

/// Answers only when asked for by type, so that it never stands in for a real radio.
/// UHD shares one device among equal answers, so the answer repeats every argument.
uhd::device_addrs_t find(const uhd::device_addr_t& hint)
{
    if (hint.get("type", "") != "virtual")
        return {};
    uhd::device_addr_t found = hint;
    found["serial"] = "virtual0";
    found["name"] = "virtual";
    for (const char* key : {"serial", "name"})
        if (hint.has_key(key) && hint[key] != found[key])
            return {};
    return {found};
}

uhd::device::sptr make(const uhd::device_addr_t& address)
{
    return std::make_shared<device>(settings(address));
}

} // namespace

UHD_STATIC_BLOCK(register_device)
{
    uhd::device::register_device(find, make, uhd::device::USRP);
}

} // namespace gr::noncoherent::virtual_usrp
