// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "schemes/lost_frames.h"

#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// Each frame is its number and its start, in lengths of a full frame.
int frames_missing(const std::vector<std::pair<int, double>>& frames)
{
    waveform_settings settings;
    settings.on_air_format = 2;
    const waveform format(settings);
    frame_header header;
    header.rows = settings.data_symbols / settings.tile_symbols;
    lost_frames counter(format);
    int missing = 0;
    for (const auto& [number, start] : frames) {
        header.sequence = number;
        missing += counter.missing_before(header, start * format.frame_samples());
    }
    return missing;
}

} // namespace

TEST_CASE(schemes, skipped_numbers_are_lost_frames)
{
    CPPUNIT_ASSERT_EQUAL(3, frames_missing({{5, 0}, {9, 4}}));
    CPPUNIT_ASSERT_EQUAL(3, frames_missing({{5, 0}, {9, 77.7}}));
    CPPUNIT_ASSERT_EQUAL(3, frames_missing({{5, 0}, {9, 1}})); // cut from a recording
    CPPUNIT_ASSERT_EQUAL(3, frames_missing({{254, 0}, {2, 77.7}}));
    CPPUNIT_ASSERT_EQUAL(236, frames_missing({{19, 0}, {0, 237 * (1 + 40e-6)}}));
    CPPUNIT_ASSERT_EQUAL(199 + 65, frames_missing({{0, 0}, {200, 200}, {10, 266}}));
}

TEST_CASE(schemes, a_restart_or_a_repeat_is_no_lost_frame)
{
    CPPUNIT_ASSERT_EQUAL(0, frames_missing({{19, 0}, {0, 1.03}, {1, 2.03}}));
    CPPUNIT_ASSERT_EQUAL(0, frames_missing({{19, 0}, {0, 500.4}}));
    CPPUNIT_ASSERT_EQUAL(0, frames_missing({{252, 0}, {0, 500.4}}));
    CPPUNIT_ASSERT_EQUAL(2, frames_missing({{19, 0}, {2, 500.4}})); // its first two
    CPPUNIT_ASSERT_EQUAL(0, frames_missing({{19, 0}, {19, 1}, {20, 2}}));
    CPPUNIT_ASSERT_EQUAL(0, frames_missing({{19, 0}, {15, 1}, {20, 2}}));
    CPPUNIT_ASSERT_EQUAL(0, frames_missing({{5, 0}, {3, 1}, {6, 2}}));
}

} // namespace gr::noncoherent
