// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/alignment.h"
#include "frontend/antenna_matcher.h"
#include "frontend/interferer_survey.h"
#include "frontend/levels.h"
#include "frontend/mode_remover.h"
#include "frontend/predictor.h"
#include "frontend/tones.h"
#include "harness/harness.h"
#include "harness/signals.h"
#include "spatial/filter.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <functional>
#include <string>

namespace gr::noncoherent {
namespace {

constexpr size_t segment = 16000;

/// Noise of unit power on each antenna, and what `add(antenna, time)` gives.
plane_buffer noise_plus(size_t antennas, const std::function<cfloat(size_t, size_t)>& add)
{
    generator random(antennas);
    plane_buffer y = gaussian_planes(antennas, segment, random);
    for (size_t n = 0; n < antennas; ++n)
        for (size_t t = 0; t < segment; ++t)
            y[n][t] += add(n, t);
    return y;
}

plane_buffer noise_alone(size_t antennas)
{
    return noise_plus(antennas, [](size_t, size_t) { return cfloat(); });
}

/// White noise 30 dB up, which can be read a little before time 0.
cfloat jammer(size_t t, size_t delay = 0)
{
    static generator random(99);
    static const plane_buffer source = gaussian_planes(1, segment + 100, random, 1000);
    return source[0][t + 100 - delay];
}

/// It comes to each antenna a sample later, and turns against antenna 0 by so many
/// cycles.
plane_buffer jammed(size_t antennas, double cycles)
{
    return noise_plus(antennas, [&](size_t n, size_t t) {
        return jammer(t, n) * phasor(cycles * n * t / segment);
    });
}

cfloat sweep(size_t t)
{
    return 30.0f * phasor(0.4 * std::pow(t % 5000 - 2500.0, 2) / 5000);
}
cfloat pulse(size_t t) { return t % 2000 / 100 == 7 ? jammer(t) : 0; }

/// The mean power of the difference, away from the ends.
double distance(const plane_buffer& a, const plane_buffer& b)
{
    double sum = 0;
    for (size_t n = 0; n < a.planes(); ++n)
        for (size_t t = 1000; t < segment - 1000; ++t)
            sum += std::norm(a[n][t] - b[n][t]);
    return sum / (segment - 2000);
}

} // namespace

TEST_CASE(frontend, a_spectrogram_keeps_the_power_and_gives_the_samples_back)
{
    const plane_buffer y = noise_alone(2);
    for (const size_t window : {16, 100, 2048})
        for (const size_t overlap : {2, 4})
            for (const size_t length : {size_t{5}, size_t{4096}, segment - 1}) {
                spectrogram spectra;
                spectra.analyse(y.in(), length, {window, {1, 1}, overlap});
                const size_t places = resolution{window, {}, overlap}.grid(length).size();
                CPPUNIT_ASSERT_DOUBLES_EQUAL(total_power(y.in(), length),
                                             total_power(spectra.spectra(), places) *
                                                 places / (overlap * length),
                                             1e-3);
                plane_buffer back;
                spectra.synthesise(back);
                for (size_t t = 0; t < length; ++t)
                    assert_close("sample", y[1][t], back[1][t], 1e-5);
            }
}

TEST_CASE(frontend, whitening_a_spectrogram_parts_the_antennas)
{
    spectrogram spectra;
    plane_buffer white = jammed(3, 1);
    spectra.analyse(white.in(), segment, {256, {2, 1.5}});
    spectra.whiten();
    spectra.synthesise(white);
    // Before, each antenna was the last one delayed, to within -27 dB.
    CPPUNIT_ASSERT_DOUBLES_EQUAL(1, total_power(white.in().first(1), segment), 0.1);
    for (size_t n = 1; n < 3; ++n)
        for (size_t first = 1000; first < segment - 1000; first += 1000) {
            const std::array<const cfloat*, 2> pair{white[0] + first,
                                                    white[n] + first + n};
            const matrix both = mean_covariance(pair, {0, 1000});
            CPPUNIT_ASSERT(std::norm(both(0, 1)) <
                           0.05 * std::abs(both(0, 0) * both(1, 1)));
        }
}

/// A null takes one antenna's noise with it, and can do no better.
TEST_CASE(frontend, a_moving_interferer_costs_one_dimension)
{
    for (const size_t antennas : {2, 4}) {
        plane_buffer y = jammed(antennas, 0.3 / (antennas - 1)); // 70 Hz at 3.84 MS/s
        const auto done = mode_remover(256).clean(y, antennas);
        CPPUNIT_ASSERT_EQUAL(size_t{1}, done.modes);
        CPPUNIT_ASSERT(done.erased.empty());
        CPPUNIT_ASSERT_DOUBLES_EQUAL(1, distance(y, noise_alone(antennas)), 0.3);
    }
}

TEST_CASE(frontend, the_window_suits_the_interferer)
{
    plane_buffer pulsed = noise_plus(1, [](size_t, size_t t) { return pulse(t); });
    const auto brief = mode_remover(256).clean(pulsed, 1);
    CPPUNIT_ASSERT(brief.window <= 32);
    CPPUNIT_ASSERT(brief.erased[750 / brief.hop] > 0.9 &&
                   brief.erased[1000 / brief.hop] < 0.1);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(0.06, distance(pulsed, noise_alone(1)), 0.025);

    plane_buffer swept = noise_plus(1, [](size_t, size_t t) { return sweep(t); });
    const auto longer = mode_remover(256).clean(swept, 1);
    CPPUNIT_ASSERT(longer.window >= 64 && longer.window <= 256);
    CPPUNIT_ASSERT(distance(swept, noise_alone(1)) < 0.2);
}

TEST_CASE(frontend, samples_at_the_wanted_level_are_left_alone)
{
    plane_buffer y = noise_alone(2);
    CPPUNIT_ASSERT_EQUAL(size_t{0}, mode_remover(256).clean(y, 2).window);
    CPPUNIT_ASSERT_EQUAL(0, cancel_tones(y.out(), segment, 2048));
    remove_images(y.out(), segment);
    CPPUNIT_ASSERT_EQUAL(0.0, distance(y, noise_alone(2)));
}

TEST_CASE(frontend, only_motion_and_bursts_are_unsteady)
{
    const auto of = [](const plane_buffer& y) { return unsteadiness(y.in(), segment); };
    CPPUNIT_ASSERT(of(noise_alone(8)) < 0.005 && of(jammed(2, 0)) < 0.005);
    CPPUNIT_ASSERT(of(noise_plus(2, [](size_t n, size_t t) {
                       return jammer(t) * phasor(0.02 * n * t / segment);
                   })) > 0.1);
    CPPUNIT_ASSERT(of(noise_plus(1, [](size_t, size_t t) { return pulse(t); })) > 1);
}

TEST_CASE(frontend, a_comb_of_spurs_is_subtracted_line_by_line)
{
    plane_buffer y = noise_plus(1, [](size_t, size_t t) {
        cfloat sum = 20; // a DC offset
        for (int line = 1; line <= 20; ++line)
            sum += 0.3f * phasor((0.0413 * line + 0.003) * t + 0.1 * line * line);
        return sum;
    });
    CPPUNIT_ASSERT_EQUAL(21, cancel_tones(y.out(), segment, 2048));
    CPPUNIT_ASSERT(distance(y, noise_alone(1)) < 0.03); // a thousandth for each
}

TEST_CASE(frontend, images_are_removed_blindly_and_by_the_predictor)
{
    const auto imaged = [] {
        plane_buffer y = jammed(2, 0);
        for (size_t t = 0; t < segment; ++t)
            y[1][t] += cfloat(0.04f, 0.06f) * std::conj(y[1][t]);
        return y;
    };
    plane_buffer y = imaged();
    remove_images(y.out(), segment);
    CPPUNIT_ASSERT(distance(y, jammed(2, 0)) < 0.05 * distance(imaged(), jammed(2, 0)));

    predictor fixed;
    fixed.whiten(jammed(2, 0).in(), segment, {});
    const double noise = fixed.filter().output_power();
    CPPUNIT_ASSERT(!fixed.removed_images());
    fixed.whiten(imaged().in(), segment, {});
    CPPUNIT_ASSERT(fixed.removed_images());
    CPPUNIT_ASSERT_DOUBLES_EQUAL(noise, fixed.filter().output_power(), 0.1 * noise);
}

TEST_CASE(frontend, the_survey_names_each_source_once)
{
    const auto check = [](const plane_buffer& y, const std::string& kind, double duty) {
        const auto found = describe_interferers(y.in(), segment, 0.5, 256);
        CPPUNIT_ASSERT_EQUAL_MESSAGE(kind, size_t{1}, found.size());
        CPPUNIT_ASSERT_EQUAL(kind, found[0].kind);
        CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(kind, 30, found[0].power_db, 1.5);
        CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(kind, duty, found[0].duty, 0.03);
    };
    check(jammed(4, 0), "wideband", 1);
    check(jammed(4, 1), "wideband", 1);
    check(noise_plus(1, [](size_t, size_t t) { return pulse(t); }), "wideband", 0.05);
    check(noise_plus(2, [](size_t, size_t t) { return sweep(t); }), "chirp", 1);
    check(noise_plus(1, [](size_t, size_t t) { return 30.0f * phasor(0.1234 * t); }),
          "narrowband", 1);
    CPPUNIT_ASSERT(describe_interferers(noise_alone(3).in(), segment, 0, 256).empty());
}

TEST_CASE(frontend, a_match_gives_the_correction_that_undoes_it)
{
    const plane_buffer y = noise_plus(
        2, [](size_t n, size_t t) { return jammer(t, 90 * n) * phasor(0.003 * n * t); });
    const stream_view view{y.in(), 0, segment};
    const auto match = antenna_matcher(256).search({view, 0, 0, 8192}, 1, 2000);
    CPPUNIT_ASSERT(match.has_value());
    const antenna_match found = match.value_or(antenna_match());
    CPPUNIT_ASSERT_EQUAL(int64_t{90}, found.lag);

    const alignment undo{{{found.lag, 0}, {0, found.frequency}}};
    plane_buffer whole, part;
    undo.apply(view, 0, segment, whole);
    undo.apply(view, 3333, 5000, part);
    CPPUNIT_ASSERT(std::equal(part[1], part[1] + part.length(), whole[1] + 3333));
    CPPUNIT_ASSERT_EQUAL(cfloat(), whole[0][89]);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(2,
                                 distance(whole,
                                          [&] {
                                              plane_buffer same(2, segment);
                                              for (cfloat* plane : same.out())
                                                  std::copy_n(whole[0], segment, plane);
                                              return same;
                                          }()),
                                 0.2);
}

} // namespace gr::noncoherent
