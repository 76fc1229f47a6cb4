// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "harness/signals.h"
#include "kernels/noise.h"
#include "ofdm/modulator.h"
#include "schemes/eigen/encoder.h"
#include "sim/air.h"
#include "sync/synchronizer.h"

#include <algorithm>
#include <complex>
#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

struct sent_burst {
    std::vector<cfloat> samples, last_symbols;

    sent_burst(const waveform& format, size_t silence, int frames)
        : samples(silence + frames * format.frame_samples())
    {
        const eigen_encoder encoder(format.settings());
        ofdm_modulator modulator(format.settings());
        generator random(9);
        for (int f = 0; f < frames; ++f) {
            last_symbols = encoder.encode(random_bytes(encoder.content_bytes(), random));
            modulator.modulate(last_symbols,
                               &samples[silence + f * format.frame_samples()]);
        }
    }
};

struct found_frames {
    std::vector<synced_frame> frames;
    plane_buffer last_symbols;

    /// Shows the synchroniser `step` more samples at a time, and none that it has let go.
    found_frames(const waveform& format,
                 const plane_buffer& heard,
                 const sync_options& options = {},
                 int64_t step = 1 << 30)
        : last_symbols(heard.planes(),
                       format.frame_symbols() * format.settings().carriers)
    {
        synchronizer sync(format.settings(), heard.planes(), options);
        for (int64_t end = 0; end < static_cast<int64_t>(heard.length());) {
            end = std::min<int64_t>(end + step, heard.length());
            const bool more = end < static_cast<int64_t>(heard.length());
            for (bool found = true; sync.end_needed() <= end || (found && !more);) {
                CPPUNIT_ASSERT(sync.end_needed() - sync.oldest_needed() <=
                               sync.longest_view());
                const auto planes = advanced(heard.in(), sync.oldest_needed());
                const auto frame = sync.next_frame(
                    {planes, sync.oldest_needed(), end, more}, last_symbols.out());
                found = frame.has_value();
                if (frame)
                    frames.push_back(*frame);
            }
        }
    }
};

waveform short_frames(int link_id = 0)
{
    waveform_settings settings;
    settings.data_symbols = 10;
    settings.link_id = link_id;
    return waveform(settings);
}

channel_settings one_path(int antennas, double snr_db, double carrier_offset = 0)
{
    channel_settings channel{antennas, snr_db};
    channel.phase_error = 180;
    channel.emitters[0].clusters[0].delay_spread = 0;
    channel.emitters[0].carrier_offset = carrier_offset;
    return channel;
}

} // namespace

TEST_CASE(sync, timing_and_offset_are_found_for_every_link_id)
{
    generator random(1);
    for (int id = 0; id < 16; ++id)
        for (const double sign : {-1, 1}) {
            const waveform format = short_frames(id);
            const size_t silence = sign < 0 ? id : random.below(2000);
            const double offset = sign * (id % 2 == 0 ? 9.5 : 10 * random.uniform());
            const sent_burst sent(format, silence, 2);
            const found_frames found(
                format, through_channel(format.settings(), one_path(2, 5, offset),
                                        {sent.samples}, sent.samples.size()));
            CPPUNIT_ASSERT_EQUAL(size_t{2}, found.frames.size());
            for (size_t f = 0; f < 2; ++f) {
                CPPUNIT_ASSERT_DOUBLES_EQUAL(silence + f * format.frame_samples(),
                                             found.frames[f].found.start, 1);
                CPPUNIT_ASSERT_DOUBLES_EQUAL(offset, found.frames[f].found.carrier_offset,
                                             0.02);
            }
        }
}

TEST_CASE(sync, clock_drift_is_followed_and_the_symbols_come_back)
{
    const waveform format;
    const sent_burst sent(format, 100, 40);
    channel_settings channel = one_path(1, 60, -6.3);
    channel.emitters[0].clock_ppm = 150;
    const found_frames found(
        format,
        through_channel(format.settings(), channel, {sent.samples}, sent.samples.size()));
    CPPUNIT_ASSERT_EQUAL(size_t{40}, found.frames.size());
    CPPUNIT_ASSERT_DOUBLES_EQUAL(150, found.frames.back().clock_ppm, 20);

    // Left alone, this drift would turn the edge carriers by 7 radians over the frame.
    for (const size_t carrier : {0, 100, 199}) {
        const auto gain = [&](size_t symbol) {
            return found.last_symbols[0][symbol * 200 + carrier] /
                   sent.last_symbols[symbol * 200 + carrier];
        };
        for (size_t symbol = 1; symbol < 65; ++symbol) {
            assert_close("from symbol to symbol", 1, gain(symbol) / gain(symbol - 1),
                         0.15);
            CPPUNIT_ASSERT(std::abs(std::arg(gain(symbol) / gain(0))) < 1.2);
        }
    }
}

TEST_CASE(sync, frames_do_not_depend_on_how_the_stream_is_cut)
{
    const waveform format = short_frames();
    sent_burst sent(format, 3000, 5);
    std::fill_n(sent.samples.begin() + 3000 + 2 * format.frame_samples(),
                format.frame_samples(), 0);
    const plane_buffer heard = through_channel(format.settings(), {3, 10}, {sent.samples},
                                               sent.samples.size() + 300);
    const found_frames whole(format, heard);
    CPPUNIT_ASSERT_EQUAL(size_t{4}, whole.frames.size());
    for (const int64_t step : {1, 777}) {
        const found_frames cut(format, heard, {}, step);
        CPPUNIT_ASSERT_EQUAL(whole.frames.size(), cut.frames.size());
        CPPUNIT_ASSERT(std::equal(cut.last_symbols[2],
                                  cut.last_symbols[2] + cut.last_symbols.length(),
                                  whole.last_symbols[2]));
    }
}

TEST_CASE(sync, the_front_end_does_not_depend_on_how_the_stream_is_cut)
{
    const waveform format = short_frames();
    const sent_burst sent(format, 3000, 30);
    for (const bool jammed : {false, true}) {
        channel_settings channel{3, 20};
        channel.lags = {700, 0, 30000};
        channel.antenna_offsets = {0, 0.3, -2};
        if (jammed)
            channel.emitters.push_back({"noise", 30, room("indoor", 40)});
        const plane_buffer heard = through_channel(
            format.settings(), channel, {sent.samples}, sent.samples.size() + 31000);
        const found_frames whole(format, heard);
        CPPUNIT_ASSERT_EQUAL(size_t{30}, whole.frames.size());
        CPPUNIT_ASSERT_EQUAL(jammed, whole.frames.back().cleaning.has_value());
        for (const int64_t step : {13, 7777}) {
            const found_frames cut(format, heard, {}, step);
            CPPUNIT_ASSERT_EQUAL(whole.frames.size(), cut.frames.size());
            CPPUNIT_ASSERT(std::equal(cut.last_symbols[1],
                                      cut.last_symbols[1] + cut.last_symbols.length(),
                                      whole.last_symbols[1]));
        }
    }
}

TEST_CASE(sync, workers_that_search_ahead_find_what_one_thread_finds)
{
    const waveform format = short_frames();
    sent_burst sent(format, 50000, 40);
    std::fill_n(sent.samples.begin() + 50000 + 25 * format.frame_samples(),
                3 * format.frame_samples(), 0);
    channel_settings channel{2, 20};
    channel.emitters[0].clock_ppm = 400;
    channel.emitters.push_back({"noise", 35, room("indoor", 40)});
    const plane_buffer heard = through_channel(format.settings(), channel, {sent.samples},
                                               sent.samples.size() + 2000);
    const auto starts = [&](worker_pool* pool) {
        synchronizer sync(format.settings(), 2);
        std::vector<double> all;
        while (const auto frame = sync.find_frame(
                   {heard.in(), 0, static_cast<int64_t>(heard.length())}, pool))
            all.push_back(frame->found.start);
        return all;
    };
    worker_pool pool(3, 0);
    const std::vector<double> alone = starts(nullptr);
    CPPUNIT_ASSERT_EQUAL(size_t{37}, alone.size());
    CPPUNIT_ASSERT(starts(&pool) == alone);
}

TEST_CASE(sync, a_burst_that_has_lost_its_start_is_found_where_it_began)
{
    const waveform format = short_frames();
    for (const size_t lost : {0, 100, 212, 256, 300})
        for (size_t silence = 3000; silence < 3288; silence += 41) {
            sent_burst sent(format, silence, 1);
            std::fill_n(sent.samples.begin() + silence, lost, 0);
            const found_frames found(
                format, through_channel(format.settings(), one_path(1, 25, 3.4),
                                        {sent.samples}, sent.samples.size() + 3000));
            CPPUNIT_ASSERT_EQUAL(size_t{1}, found.frames.size());
            CPPUNIT_ASSERT_DOUBLES_EQUAL(silence, found.frames[0].found.start, 2);
            CPPUNIT_ASSERT_DOUBLES_EQUAL(3.4, found.frames[0].found.carrier_offset, 0.03);
        }
}

TEST_CASE(sync, the_probe_tells_signal_from_noise_under_an_interferer)
{
    const waveform format = short_frames();
    const sent_burst sent(format, 1000, 1);
    for (const bool jammed : {false, true}) {
        channel_settings channel = one_path(4, 10);
        if (jammed)
            channel.emitters.push_back({"noise", 30, room("indoor", 50)});
        const plane_buffer heard = through_channel(format.settings(), channel,
                                                   {sent.samples}, sent.samples.size());
        preamble_probe probe(format.settings());
        probe.load({heard.in(), 0, static_cast<int64_t>(heard.length())},
                   {1000, 1016, 0, 0, false});
        const preamble_findings found = probe.examine();
        CPPUNIT_ASSERT_EQUAL(jammed, found.interfered);
        CPPUNIT_ASSERT_EQUAL(jammed, found.needs_filter);
        // The SNR is on the 200 used carriers of 256.
        const double signal = 4 * channel.signal_power;
        CPPUNIT_ASSERT_DOUBLES_EQUAL(to_db(signal), to_db(found.signal_power), 2);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(to_db(signal * 0.128), to_db(found.noise_power), 2);
    }
}

TEST_CASE(sync, false_alarms_follow_the_stated_rate_at_any_level)
{
    const waveform format = short_frames();
    const auto count = [&](float power, double rate) {
        plane_buffer noise(2, 2000000);
        for (size_t n = 0; n < 2; ++n)
            kernels::add_noise(n, 0, power, {noise[n], noise.length()});
        return found_frames(format, noise, {rate}).frames.size();
    };
    const size_t loose = count(1, 3e-5);
    CPPUNIT_ASSERT(loose >= 1 && loose <= 60);
    CPPUNIT_ASSERT_EQUAL(loose, count(0x1p-40f, 3e-5));
    CPPUNIT_ASSERT_EQUAL(size_t{0}, count(0x1p30f, 1e-10));
}

TEST_CASE(sync, interferers_neither_hide_a_frame_nor_trigger_one)
{
    const waveform format = short_frames();
    const sent_burst sent(format, 40000, 3);
    const auto check = [&](const char* kind, double offset, int link_id) {
        channel_settings channel = one_path(4, 5, 2.5);
        channel.emitters.push_back({kind, 30, {{40, 0, 0}}, 0, offset, 0, link_id});
        const found_frames found(format,
                                 through_channel(format.settings(), channel,
                                                 {sent.samples}, sent.samples.size()));
        CPPUNIT_ASSERT_EQUAL_MESSAGE(kind + std::to_string(link_id), size_t{3},
                                     found.frames.size());
        CPPUNIT_ASSERT_DOUBLES_EQUAL(40000, found.frames[0].found.start, 2);
    };
    check("tone", 0, -1);
    check("tone", 17.5, -1);
    check("noise", 0, -1);
    for (int id = 1; id < 16; ++id)
        check("link", id - 8.2, id);
}

} // namespace gr::noncoherent
