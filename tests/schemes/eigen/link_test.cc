// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"

#include <gnuradio/noncoherent/simulation.h>

#include <utility>

namespace gr::noncoherent {
namespace {

void assert_link_works(const waveform_settings& settings, const channel_settings& channel)
{
    const waveform format(settings);
    for (const auto& trial : simulate_link(format, channel, 2, false, {1, 0, 1}))
        CPPUNIT_ASSERT_EQUAL_MESSAGE(format.to_json(), 0.0, trial.at("fer"));
}

} // namespace

TEST_CASE(eigen, every_tile_shape_and_order_decodes)
{
    for (const auto& [symbols, carriers] :
         {std::pair{2, 1}, {1, 4}, {3, 5}, {12, 2}, {12, 5}})
        for (const int order : {2, 4, 8}) {
            waveform_settings settings;
            settings.tile_symbols = symbols;
            settings.tile_carriers = carriers;
            settings.data_symbols = 12;
            settings.order = order;
            channel_settings channel{2, 20};
            channel.emitters[0].clusters[0].delay_spread = 1;
            assert_link_works(settings, channel);
        }
}

TEST_CASE(eigen, the_smallest_waveform_decodes)
{
    assert_link_works({64, 16, 48, 4, 1, 8, 0, 4, "default", 0.5, 15}, {1, 25});
}

TEST_CASE(eigen, presets_survive_what_they_are_for)
{
    channel_settings echoes{2, 20}, fading{2, 20};
    echoes.emitters[0].clusters[0] = {0, 10, 40, 120};
    assert_link_works(waveform_settings::preset("long_echo"), echoes);
    fading.emitters[0].doppler = 0.08;
    assert_link_works(waveform_settings::preset("fast_fading"), fading);
}

TEST_CASE(eigen, a_large_array_decodes_far_below_the_noise)
{
    waveform_settings settings;
    settings.data_symbols = 10;
    channel_settings channel{64, -7};
    channel.emitters.push_back({"noise", 10, {{45, 2}}});
    assert_link_works(settings, channel);
}

} // namespace gr::noncoherent
