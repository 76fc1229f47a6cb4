// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "ofdm/frame_layout.h"
#include "ofdm/modulator.h"

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/block_registry.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/noncoherent/eigen_rx.h>
#include <gnuradio/noncoherent/grassmann_rx.h>
#include <gnuradio/noncoherent/multiuser_rx.h>
#include <gnuradio/noncoherent/ofdm_sync.h>
#include <gnuradio/noncoherent/tdd_rx.h>
#include <gnuradio/noncoherent/turbo_decoder.h>
#include <gnuradio/top_block.h>

#include <chrono>
#include <string>
#include <thread>
#include <vector>

namespace gr::noncoherent {
namespace {

constexpr uint64_t offered_frames = 150; // more than any decoder's buffer holds

std::vector<cfloat> frames_without_content(const waveform& format)
{
    ofdm_modulator modulator(format.settings());
    const frame_layout layout(format.settings());
    std::vector<cfloat> samples((offered_frames + 1) * format.frame_samples());
    for (size_t f = 0; f < offered_frames; ++f)
        modulator.modulate(layout.background(), &samples[f * format.frame_samples()]);
    return samples;
}

/// Keeps the only block of this name from its work until its input has no room for a
/// frame, however fast the machine is. A block handles messages before it works.
void stall_until_full(const std::string& name)
{
    auto& decoder = dynamic_cast<gr::block&>(
        *global_block_registry.block_lookup(pmt::mp(name + "0")));
    const pmt::pmt_t port = pmt::mp("stall");
    decoder.message_port_register_in(port);
    decoder.set_msg_handler(port, [&](const pmt::pmt_t&) {
        const buffer_reader_sptr input = decoder.detail()->input(0);
        while (input->max_possible_items_available() - input->items_available() >=
               decoder.output_multiple())
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
    });
    decoder._post(port, pmt::PMT_T);
}

/// `make(live)` gives a receiver for one antenna, which holds a block named `decoder`.
template <typename Make>
void assert_sheds_only_when_live(const std::string& decoder, const Make& make)
{
    for (const bool live : {true, false}) {
        const auto receiver = make(live);
        const auto graph = make_top_block("shedding");
        graph->connect(blocks::vector_source_c::make(frames_without_content(waveform())),
                       0, receiver, 0);
        stall_until_full(decoder);
        graph->run();
        const decoder_statistics counts = receiver->decoder_counts();
        CPPUNIT_ASSERT_EQUAL_MESSAGE(decoder, live, counts.frames_shed > 0);
        CPPUNIT_ASSERT_EQUAL_MESSAGE(decoder, offered_frames,
                                     counts.frames + counts.frames_shed);
    }
}

TEST_CASE(blocks, every_live_receiver_skips_frames_that_pile_up_and_no_replay_does)
{
    const waveform format;
    assert_sheds_only_when_live("eigen_receiver", [&](bool live) {
        return eigen_rx::make(format, 1, 0, 0, 1, "joint", 1e-10, 10, "adaptive", 1,
                              live);
    });
    assert_sheds_only_when_live("multiuser_receiver", [&](bool live) {
        return multiuser_rx::make(multiuser_format(format, multiuser_settings()), 1, 1,
                                  1e-10, 10, live, {}, 2);
    });
    assert_sheds_only_when_live("tdd_receiver", [&](bool live) {
        return tdd_rx::make(tdd_format(format, 2), 1, -1, "mmse", "learned", 1, 1e-10, 10,
                            live, {}, 2);
    });
    assert_sheds_only_when_live("grassmann_receiver", [&](bool live) {
        return grassmann_rx::make(format, superposition::load({9, 1}), 1, {}, 1, 1e-10,
                                  10, live, 2);
    });
}

TEST_CASE(blocks, a_live_decoder_behind_ofdm_sync_skips_frames_too)
{
    const waveform format;
    const auto sync = ofdm_sync::make(format, 1);
    const auto decoder =
        turbo_decoder::make(format, 1, "none", 0, 0, 1, "joint", 2, true);
    const auto graph = make_top_block("shedding");
    graph->connect(blocks::vector_source_c::make(frames_without_content(format)), 0, sync,
                   0);
    graph->connect(sync, 0, decoder, 0);
    stall_until_full("turbo_decoder");
    graph->run();
    const decoder_statistics counts = decoder->statistics();
    CPPUNIT_ASSERT(counts.frames > 0 && counts.frames_shed > 0);
    CPPUNIT_ASSERT_EQUAL(offered_frames, counts.frames + counts.frames_shed);
}

} // namespace
} // namespace gr::noncoherent
