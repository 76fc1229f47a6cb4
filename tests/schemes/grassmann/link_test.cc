// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "harness/signals.h"
#include "kernels/noise.h"
#include "schemes/grassmann/decoder.h"

#include <gnuradio/noncoherent/grassmann_design.h>

#include <algorithm>
#include <string>
#include <tuple>
#include <vector>

namespace gr::noncoherent {
namespace {

/// A frame whose antennas are each heard alone, 30 dB over the noise.
struct grassmann_trial {
    grassmann_frame frame;
    grassmann_decoder decoder;
    std::vector<byte_string> contents;
    plane_buffer symbols;

    grassmann_trial(const waveform_settings& settings, const superposition& users)
        : frame(settings, users), decoder(frame, {0, 1}, 40), contents(users.users())
    {
        generator random(3);
        for (int k = 0; k < users.users(); ++k)
            contents[k] = random_bytes(frame.code(k).content_bytes(), random);
        frame.encode(contents, symbols);
        for (cfloat* plane : symbols.out())
            kernels::add_noise(random.next(), 0, 1e-3, {plane, symbols.length()});
    }

    bool decodes()
    {
        const frame_result found = decoder.decode(symbols.in(), false);
        return found.ok() &&
               std::ranges::equal(found.users, contents, {}, &user_result::content);
    }
};

} // namespace

TEST_CASE(grassmann, grassmann_frames_decode_for_any_shape_of_codeword)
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

TEST_CASE(grassmann, grassmann_frames_survive_bad_symbols_and_leave_nothing_behind)
{
    for (const float bad : {std::nanf(""), HUGE_VALF, 1e9f, 0.0f}) {
        grassmann_trial trial({}, superposition::load({9, 1}));
        plane_buffer ruined(2, trial.symbols.length());
        for (cfloat* plane : ruined.out())
            std::fill_n(plane, ruined.length(), bad);
        CPPUNIT_ASSERT(!trial.decoder.decode(ruined.in(), false).users[0].crc_ok);

        std::fill_n(trial.symbols[1] + 30 * 200, 200, bad);
        CPPUNIT_ASSERT_MESSAGE(std::to_string(bad), trial.decodes());
    }
}

} // namespace gr::noncoherent
