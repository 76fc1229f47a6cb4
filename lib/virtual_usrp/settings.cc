// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/settings.h"

#include "support/require.h"
#include "virtual_usrp/shared/air_file.h"

#include <uhd/types/device_addr.hpp>
#include <uhd/utils/log.hpp>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <sstream>
#include <system_error>

namespace gr::noncoherent::virtual_usrp {
namespace {

constexpr double most_samples = 1e15;

double to_number(const std::string& key, const std::string& text, double low, double high)
{
    double value = 0;
    const char* const end = text.data() + text.size();
    const bool plus = text.size() > 1 && text[0] == '+' && text[1] != '-';
    const auto parsed = std::from_chars(text.data() + plus, end, value);
    require(parsed.ec == std::errc() && parsed.ptr == end,
            key + " must be a number, not '" + text + "'");
    return in_range(key, value, low, high);
}

std::int64_t
to_count(const std::string& key, const std::string& text, double low, double high)
{
    const double value = to_number(key, text, low, high);
    require(value == std::floor(value), key + " must be a whole number, not " + text);
    return static_cast<std::int64_t>(value);
}

/// A bare key, as in "type=virtual,loop", is true.
bool to_flag(const std::string& key, const std::string& text)
{
    return text.empty() || require_choice(key, text, {"0", "1", "false", "true"}) % 2;
}

/// Commas separate the arguments, so colons separate the items of one.
std::vector<std::string> to_items(const std::string& text)
{
    std::vector<std::string> items;
    std::istringstream stream(text);
    for (std::string item; std::getline(stream, item, ':');)
        items.push_back(item);
    return items;
}

std::vector<std::int64_t> to_positions(const std::string& key, const std::string& text)
{
    std::vector<std::int64_t> positions;
    for (const std::string& item : to_items(text))
        positions.push_back(to_count(key, item, 0, most_samples));
    std::sort(positions.begin(), positions.end());
    return positions;
}

/// The last two are SoapySDR's, which passes them on.
bool only_names_device(const std::string& key)
{
    return key == "type" || key == "serial" || key == "name" || key == "driver" ||
           key == "label";
}

} // namespace

settings::settings(const uhd::device_addr_t& address)
{
    for (const std::string& key : address.keys()) {
        const std::string& text = address[key];
        if (key == "file") {
            file = text;
        } else if (key == "format") {
            format = text;
        } else if (key == "antennas") {
            antennas = to_count(key, text, 1, 1024);
        } else if (key == "loop") {
            loop = to_flag(key, text);
        } else if (key == "skip") {
            skip = to_count(key, text, 0, most_samples);
        } else if (key == "capture") {
            capture = text;
        } else if (key == "model") {
            imitates = model{
                require_choice(key, text, {"none", "b210", "twinrx", "n310", "x310"})};
        } else if (key == "num_send_frames") {
            send_frames = to_count(key, text, 1, 1e6);
        } else if (key == "mboards") {
            mboards = to_count(key, text, 1, 64);
        } else if (key == "master_clock_rate") {
            master_clock_rate = to_number(key, text, 1e3, 1e10);
        } else if (key == "realtime") {
            realtime = to_flag(key, text);
        } else if (key == "buffer") {
            buffer = to_number(key, text, 1e-3, 3600);
        } else if (key == "overflow_at") {
            overflow_at = to_positions(key, text);
        } else if (key == "overflow_every") {
            overflow_every = to_count(key, text, 2, most_samples);
        } else if (key == "overflow_length") {
            overflow_length = to_count(key, text, 1, most_samples);
        } else if (key == "stall_at") {
            stall_at = to_count(key, text, 0, most_samples);
        } else if (key == "underflow_at") {
            underflow_at = to_positions(key, text);
        } else if (key == "underflow_length") {
            underflow_length = to_count(key, text, 1, most_samples);
        } else if (key == "retune_phases") {
            retune_phases = to_flag(key, text);
        } else if (key == "seed") {
            seed = to_count(key, text, 0, most_samples);
        } else if (key == "fault") {
            for (const std::string& item : to_items(text)) {
                const int fault = require_choice(key, item, {"ref", "pps", "lo"});
                no_reference |= fault == 0;
                no_pps |= fault == 1;
                no_lo_lock |= fault == 2;
            }
        } else if (!parse_for_air(key, text) && !only_names_device(key)) {
            // Not an error: an address written for a real radio should still rehearse.
            UHD_LOGGER_WARNING(product) << "Ignoring the argument '" << key << "'";
        }
    }
    if (imitates == model::n310 && master_clock_rate == 0)
        master_clock_rate = 125e6;
    if (imitates == model::x310 && master_clock_rate == 0)
        master_clock_rate = 200e6;
    require(overflow_every == 0 || overflow_every > overflow_length,
            "overflow_every must exceed overflow_length, or no sample would arrive");
    complete_for_air(address);
}

/// Returns false for a key that is not about the air.
bool settings::parse_for_air(const std::string& key, const std::string& text)
{
    if (key == "air") {
        require(!text.empty(), "air needs a path, as in air=/dev/shm/air");
        air = text;
    } else if (key == "radio") {
        require_range("the length of a radio's name", text.size(), 1, longest_name);
        radio = text;
    } else if (key == "ppm") {
        ppm = to_number(key, text, -200, 200);
    } else if (key == "loss") {
        loss = to_number(key, text, -100, 200);
    } else if (key == "delay") {
        delay = to_number(key, text, least_delay, 1e5);
    } else if (key == "angle") {
        angle = to_number(key, text, -180, 180);
    } else {
        return false;
    }
    return true;
}

void settings::complete_for_air(const uhd::device_addr_t& address)
{
    if (air.empty()) {
        for (const char* key : {"radio", "ppm", "loss", "delay", "angle"})
            if (address.has_key(key))
                UHD_LOGGER_WARNING(product)
                    << "Ignoring '" << key << "' without air=PATH";
        return;
    }
    require(file.empty(),
            "A radio hears either a file or the air: give only one of them");
    require(mboards == 1, "A radio on the air has one motherboard");
    realtime = true;
    if (address.has_key("radio"))
        return;
    for (const std::string& key : address.keys())
        if (key != "air" && key != "capture" && !only_names_device(key))
            radio += (radio.empty() ? "" : ",") + key + "=" + address[key];
    if (radio.empty())
        radio = "radio";
}

} // namespace gr::noncoherent::virtual_usrp
