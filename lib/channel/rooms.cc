// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/require.h"

#include <gnuradio/noncoherent/channel_settings.h>

#include <array>
#include <string>
#include <vector>

namespace gr::noncoherent {

namespace {

struct room_figures {
    const char* name;
    double direct_share;
    double angle_spread;
    double delay_spread;
};

// At 20 MS/s a sample is 50 ns, which is the delay spread of an office. The echoes of all
// end within half the default waveform's prefix.
constexpr std::array<room_figures, 4> rooms{{
    {"sight", 1, 0, 0},
    {"outdoor", 0.8, 10, 2},
    {"indoor", 0.5, 80, 1},
    {"hall", 0, 30, 3},
}};

} // namespace

void cluster::set_delay(double samples)
{
    delay = static_cast<int>(in_range("delay", samples, 0, 1e6));
    fine_delay = samples - delay;
}

std::vector<std::string> room_names()
{
    std::vector<std::string> names;
    names.reserve(rooms.size());
    for (const auto& figures : rooms)
        names.emplace_back(figures.name);
    return names;
}

std::vector<cluster> room(const std::string& name, double angle, double delay)
{
    const room_figures& figures = rooms[require_choice(
        "room", name, {rooms[0].name, rooms[1].name, rooms[2].name, rooms[3].name})];
    cluster paths{angle, figures.angle_spread, figures.delay_spread};
    paths.set_delay(delay);
    paths.direct_share = figures.direct_share;
    paths.between_samples = true;
    return {paths};
}

} // namespace gr::noncoherent
