// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "harness/signals.h"
#include "kernels/noise.h"
#include "schemes/grassmann/decoder.h"

#include <gnuradio/noncoherent/grassmann_design.h>

namespace gr::noncoherent {
namespace {

/// A frame whose antennas are each heard alone, 30 dB over the noise.
struct grassmann_trial {
    grassmann_decoder decoder;
    std::vector<byte_string> contents;
    plane_buffer cells;

    grassmann_trial(const waveform_settings& settings, const superposition& users)
        : decoder({settings, users}, {}, 40), contents(users.users())
    {
        generator random(3);
        for (int k = 0; k < users.users(); ++k)
            contents[k] = random_bytes(decoder.frame().code(k).content_bytes(), random);
        decoder.frame().encode(contents, cells);
        for (cfloat* plane : cells.out())
            kernels::add_noise(random.next(), 0, 1e-3, {plane, cells.length()});
    }

    bool decodes()
    {
        const auto found = decoder.decode(cells.in()).contents;
        return std::equal(found.begin(), found.end(), contents.begin());
    }
};

} // namespace

TEST_CASE(link, grassmann_frames_decode_for_any_shape_of_codeword)
{
    for (const auto& [preset, T, M] :
         {std::tuple{"default", 7, 3}, {"fast_fading", 6, 2}, {"long_echo", 2, 1}}) {
        waveform_settings settings = waveform_settings::preset(preset);
        settings.data_symbols = 16;
        grassmann_trial trial(
            settings, {{1, 6}, {pack_subspaces(T, M, 2, 1), pack_subspaces(T, M, 4, 1)}});
        CPPUNIT_ASSERT_MESSAGE(preset, trial.decodes());
    }
}

TEST_CASE(link, grassmann_frames_survive_bad_symbols_and_leave_nothing_behind)
{
    for (const float bad : {std::nanf(""), HUGE_VALF, 1e9f, 0.0f}) {
        grassmann_trial trial({}, superposition::load({9, 1}));
        plane_buffer ruined(2, trial.cells.length());
        for (cfloat* plane : ruined.out())
            std::fill_n(plane, ruined.length(), bad);
        CPPUNIT_ASSERT(!trial.decoder.decode(ruined.in()).contents[0]);

        std::fill_n(trial.cells[1] + 30 * 200, 200, bad);
        CPPUNIT_ASSERT_MESSAGE(std::to_string(bad), trial.decodes());
    }
}

} // namespace gr::noncoherent
