// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/frame_trial.h"
#include "harness/harness.h"

#include <gnuradio/noncoherent/simulation.h>

#include <tuple>

namespace gr::noncoherent {
namespace {

/// Coherent QPSK carries the default code's 1.5 bits from this SNR up.
constexpr double coherent_bound_db = 3.4;

/// Frames lost on `modes` equal modes that fade anew in each tile.
int lost_in_fading(int modes, double ebn0_db, int coded_bits, int frames)
{
    fading_experiment experiment;
    experiment.modes.assign(modes, 1.0 / modes);
    experiment.ebn0_db = ebn0_db;
    experiment.coded_bits = coded_bits;
    int lost = 0;
    for (const auto& trial : simulate_fading(experiment, {1, 0, frames}))
        lost += trial.at("fer") > 0 ? 1 : 0;
    return lost;
}

} // namespace

TEST_CASE(eigen, a_still_channel_decodes_near_the_coherent_bound)
{
    for (const size_t antennas : {1, 4}) {
        frame_trial trial(waveform(), antennas);
        CPPUNIT_ASSERT(trial.losses({coherent_bound_db + 0.8}, 30) <= 3);
        CPPUNIT_ASSERT_EQUAL(5, trial.losses({coherent_bound_db}, 5));
    }
}

TEST_CASE(eigen, phase_noise_costs_little)
{
    frame_trial trial(waveform(), 2);
    for (const double snr_db : {coherent_bound_db + 1, 10.0, 25.0})
        CPPUNIT_ASSERT(trial.losses({.snr_db = snr_db, .linewidth = 0.01}, 20) <= 2);
}

TEST_CASE(eigen, coherent_demodulation_serves_every_order_and_length)
{
    for (const auto& [order, symbols, snr_db] :
         {std::tuple{2, 60, 1.4}, {8, 60, 9.1}, {4, 10, 4.7}}) {
        waveform_settings settings;
        settings.order = order;
        settings.data_symbols = symbols;
        CPPUNIT_ASSERT(frame_trial(waveform(settings), 1).losses({snr_db}, 20) <= 2);
    }
}

/// Capacity is at 4.89 dB on two modes, and 4.49 dB on three.
TEST_CASE(eigen, block_fading_decodes_near_capacity)
{
    constexpr int link_bits = 21168, long_bits = 300000;
    CPPUNIT_ASSERT_EQUAL(0, lost_in_fading(2, 4.89 + 0.9, link_bits, 50));
    CPPUNIT_ASSERT_EQUAL(0, lost_in_fading(3, 4.49 + 0.9, link_bits, 50));
    CPPUNIT_ASSERT_EQUAL(0, lost_in_fading(2, 4.89 + 0.5, long_bits, 2));
    CPPUNIT_ASSERT_EQUAL(0, lost_in_fading(3, 4.49 + 0.5, long_bits, 2));
}

/// Short frames on one mode have the highest floor.
TEST_CASE(eigen, there_is_no_error_floor)
{
    CPPUNIT_ASSERT_EQUAL(0, lost_in_fading(1, 10.5, 4000, 5000));
}

} // namespace gr::noncoherent
