// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "harness/signals.h"
#include "ofdm/zadoff_chu.h"
#include "schemes/tdd/decoder.h"
#include "support/bad_samples.h"

#include <gnuradio/noncoherent/tdd_simulation.h>
#include <gnuradio/noncoherent/zc_training.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <tuple>
#include <vector>

namespace gr::noncoherent {

TEST_CASE(tdd, zc_correlator_matches_the_sum_in_both_forms)
{
    generator random(1);
    for (const auto& [length, lags, by_fft] : {std::tuple{3, 3, false},
                                               {223, 8, false},
                                               {223, 223, true},
                                               {63, 63, true},
                                               {101, 28, true}, // fills its FFT
                                               {101, 29, true}}) {
        zc_correlator correlator(zc_sequence(length, 2), lags);
        CPPUNIT_ASSERT_EQUAL(by_fft, correlator.uses_fft());
        const plane_buffer periods = gaussian_planes(2, length, random);
        for (const cfloat* y : periods.in()) {
            const cfloat* z = correlator.correlate(y);
            for (int lag = 0; lag < lags; ++lag) {
                cdouble sum = 0;
                for (int n = 0; n < length; ++n)
                    sum += y[n] * std::conj(zadoff_chu(2, n - lag + length, length));
                assert_close("a lag", sum / (1.0 * length), z[lag], 1e-6);
            }
        }
    }
}

TEST_CASE(tdd, separator_delivers_the_sinr_that_it_states)
{
    constexpr size_t antennas = 4, users = 3, carriers = 5, symbols = 3000;
    generator random(2);
    const plane_buffer channel = gaussian_planes(users, antennas * carriers, random);
    for (const auto method : {separation::mrc, separation::zf, separation::mmse}) {
        user_separator separator(antennas, carriers, method);
        separator.set_channel(channel.in(), 0.5);
        plane_buffer out(users, carriers);
        std::vector<double> errors(users * carriers);
        for (size_t i = 0; i < symbols; ++i) {
            const plane_buffer x = gaussian_planes(users, carriers, random);
            plane_buffer y = gaussian_planes(antennas, carriers, random, 0.5);
            for (size_t k = 0; k < users; ++k)
                for (size_t at = 0; at < antennas * carriers; ++at)
                    y[at / carriers][at % carriers] +=
                        channel[k][at] * x[k][at % carriers];
            separator.combine(y.in(), out.out());
            for (size_t at = 0; at < errors.size(); ++at) {
                const size_t k = at / carriers, f = at % carriers;
                errors[at] += std::norm(out[k][f] - x[k][f]) * separator.sinr(k)[f];
            }
        }
        for (const double error : errors)
            CPPUNIT_ASSERT_DOUBLES_EQUAL(1, error / symbols, 0.08);
    }
}

TEST_CASE(tdd, qam_odds_are_those_of_the_nearest_points)
{
    generator random(3);
    for (const size_t bits : {2, 4}) {
        const square_qam qam(bits);
        std::vector<uint8_t> labels;
        for (size_t at = 0; at < bits << bits; ++at)
            labels.push_back(at / bits >> at % bits & 1);
        std::vector<cfloat> points(1 << bits);
        qam.map(labels.data(), points);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(points.size(), energy(points.data(), points.size()),
                                     1e-5);
        for (int trial = 0; trial < 100; ++trial) {
            const cfloat y(random.gaussian());
            const float sinr = 2;
            float odds[4];
            qam.demap({&y, 1}, &sinr, 0.5, odds);
            for (size_t bit = 0; bit < bits; ++bit) {
                float nearest[2] = {1e9, 1e9};
                for (size_t i = 0; i < points.size(); ++i) {
                    float& distance = nearest[labels[i * bits + bit]];
                    distance = std::min(distance, std::norm(y - points[i]));
                }
                CPPUNIT_ASSERT_DOUBLES_EQUAL(nearest[1] - nearest[0], std::log(odds[bit]),
                                             1e-4);
            }
        }
    }
}

TEST_CASE(tdd, tdd_decoder_recovers_from_any_frame)
{
    const tdd_format format(waveform({.data_symbols = 20}), 1);
    const tdd_encoder encoder(format, 0);
    generator random(4);
    const byte_string content = random_bytes(encoder.content_bytes(), random);
    const std::vector<cfloat> frame = encoder.encode(content);
    tdd_decoder decoder(format, 2, {.only_users = {0}});
    for (const float value : {0.0f, 1e-30f, 1e13f, 1e30f, HUGE_VALF, std::nanf("")}) {
        const std::vector<cfloat> wild(frame.size(), value);
        CPPUNIT_ASSERT(!decoder.decode(std::vector{wild.data(), wild.data()}, false)
                            .users[0]
                            .crc_ok);
        const auto result =
            decoder.decode(std::vector{frame.data(), frame.data()}, false).users[0];
        CPPUNIT_ASSERT(result.crc_ok && result.content == content);
    }
}

TEST_CASE(tdd, tdd_frames_go_up_and_down)
{
    const tdd_format format(waveform({.data_symbols = 20}), 5, "qpsk", 2);
    channel_settings channel{.num_antennas = 8, .snr_db = 25, .emitters = {}};
    channel.phase_error = 180;
    for (int k = 0; k < format.num_users(); ++k)
        channel.emitters.emplace_back().clusters[0].angle = 25 * k - 50;
    CPPUNIT_ASSERT_EQUAL(
        0.0, simulate_tdd_uplink(format, channel, "mmse", "learned", {})[0].at("fer"));
    CPPUNIT_ASSERT_EQUAL(
        0.0, simulate_tdd_downlink(format, channel, "zf", true, {})[0].at("fer"));
}

} // namespace gr::noncoherent
