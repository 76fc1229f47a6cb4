// SPDX-License-Identifier: GPL-3.0-or-later
#include "scenes.h"
#include "packets/packets.h"
#include "schemes/frame_transmitter.h"
#include "schemes/scheme.h"
#include "support/generator.h"

#include <algorithm>
#include <optional>
#include <utility>

namespace gr::noncoherent {
namespace {

struct setting {
    link_format format;
    channel_settings channel;
    std::optional<double> snr_db = std::nullopt;
    double over_threshold_db = 3; ///< without that
};

/// Users 30 degrees apart, each with a few echoes.
channel_settings uplink(int users, int antennas)
{
    channel_settings channel{antennas, 0, {}};
    for (int user = 0; user < users; ++user)
        channel.emitters.push_back({"input", 0, {{30.0 * user - 45}}});
    return channel;
}

setting setting_named(const std::string& name, int antennas)
{
    channel_settings channel = beside_another_link(antennas, 0);
    if (name == "eigen")
        return {waveform(), channel};
    if (name == "eigen_40_db") {
        channel.emitters[0].clusters = room("indoor");
        channel.emitters[1] = {"noise", 40, room("indoor", 45)};
        return {waveform(), channel};
    }
    if (name == "eigen_10_db") {
        channel.emitters[0].clusters = room("outdoor");
        channel.emitters[1] = {"noise", 10, room("outdoor", 45)};
        return {waveform(), channel, 18};
    }
    if (name == "eigen_moving" || name == "eigen_failing") {
        channel.sample_rate = 3.84e6;
        channel.emitters[1] = {"noise", 20};
        for (emitter& source : channel.emitters) {
            source.clusters = profile("EVA");
            source.doppler_hz = 70;
        }
        return {waveform(), channel, std::nullopt, name == "eigen_failing" ? -3.0 : 3.0};
    }
    if (name == "grassmann") {
        channel.emitters.resize(1);
        channel.emitters[0].antennas = 2;
        return {grassmann_format(waveform(), superposition::load({9, 1})), channel};
    }
    // No more users than the array can tell apart.
    const int users = std::clamp(antennas / 2, 1, name == "tdd" ? 4 : 2);
    if (name == "tdd")
        return {tdd_format(waveform(), users), uplink(users, antennas)};
    multiuser_settings shared;
    shared.users = users;
    return {multiuser_format(waveform(), shared), uplink(users, antennas)};
}

scene make_scene(const std::string& name, int antennas)
{
    setting at = setting_named(name, antennas);
    const size_t users = num_users_of(at.format);
    const auto hear = [&](const sample_array& sent, double snr_db) {
        at.channel.snr_db = snr_db;
        return propagate(at.format, sent, at.channel);
    };
    constexpr size_t tried = 10;
    const sample_array few = full_frames(at.format, tried);
    const double threshold = find_threshold_db([&](double snr_db) {
        return 1.0 * packets_in(receive(at.format, hear(few, snr_db))) / (tried * users);
    });
    const size_t frames = 2048 / std::max(8, antennas);
    const double snr_db = at.snr_db.value_or(threshold + at.over_threshold_db);
    // Fades take a few frames at any SNR.
    const double share = at.over_threshold_db < 0     ? 0
                         : at.channel.sample_rate > 0 ? 0.9
                                                      : 1;
    return {at.format, hear(full_frames(at.format, frames), snr_db),
            static_cast<size_t>(share * frames * users), threshold};
}

} // namespace

link_format format_named(const std::string& name, int antennas)
{
    return setting_named(name, antennas).format;
}

channel_settings beside_another_link(int antennas, double snr_db)
{
    channel_settings channel{antennas, snr_db};
    channel.phase_error = 180;
    channel.emitters[0].carrier_offset = 3.4;
    channel.emitters[0].clock_ppm = 20;
    channel.emitters.push_back({"link", antennas > 2 ? 10.0 : -10.0, {{45}}, 0, -1.3});
    return channel;
}

sample_array full_frames(const link_format& format, size_t frames)
{
    generator random(1);
    const frame_transmitter transmitter(format);
    user_packets packets;
    for (const size_t content : transmitter.content_bytes()) {
        auto& own = packets.emplace_back();
        while (own.size() < frames)
            own.push_back(random_bytes(payload_bytes_in(content, 1), random));
    }
    return transmit(format, packets);
}

double find_threshold_db(const std::function<double(double)>& share_arriving)
{
    double low = -16, high = 48;
    while (high - low > 0.25) {
        const double snr = (low + high) / 2;
        (share_arriving(snr) >= 0.9 ? high : low) = snr;
    }
    return high;
}

size_t packets_in(const reception& got)
{
    size_t count = 0;
    for (const auto& own : got.packets)
        count += own.size();
    return count;
}

const scene& scene_named(const std::string& name, int antennas)
{
    static std::pair<std::string, int> key;
    static std::optional<scene> last;
    if (std::exchange(key, {name, antennas}) != std::pair(name, antennas)) {
        last.reset(); // they are large
        last = make_scene(name, antennas);
    }
    return last.value();
}

} // namespace gr::noncoherent
