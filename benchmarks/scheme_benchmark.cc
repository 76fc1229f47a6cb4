// SPDX-License-Identifier: GPL-3.0-or-later
// Each scheme's transmitter and receiver. An item is one sample on each antenna.
#include "blocks/messages.h"
#include "flowgraphs.h"
#include "sim/air.h"

#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/noncoherent/eigen_tx.h>
#include <gnuradio/noncoherent/grassmann_rx.h>
#include <gnuradio/noncoherent/grassmann_tx.h>
#include <gnuradio/noncoherent/multiuser_rx.h>
#include <gnuradio/noncoherent/multiuser_tx.h>
#include <gnuradio/noncoherent/tdd_rx.h>
#include <gnuradio/noncoherent/tdd_tx.h>

#include <vector>

namespace gr::noncoherent {
namespace {

constexpr size_t scheme_frames = 400;

/// A flowgraph in which `transmitter` sends a short packet for each user in each frame.
template <typename MakeSink>
top_block_sptr
sending(const block_sptr& transmitter, size_t users, const MakeSink& make_sink)
{
    auto graph = make_top_block("transmitter");
    for (int port = 0; port < transmitter->output_signature()->max_streams(); ++port)
        graph->connect(transmitter, port, make_sink(), 0);
    for (size_t user = 0; user < users; ++user) {
        const pmt::pmt_t port = pmt::mp(user_port("packets", user, users));
        for (size_t f = 0; f < scheme_frames; ++f)
            transmitter->_post(port, make_pdu(pmt::make_dict(), byte_string(100, f)));
        transmitter->_post(pmt::mp("system"),
                           pmt::cons(pmt::mp("done"), pmt::from_long(1)));
    }
    return graph;
}

/// `Scheme` has the number of users, and makes a transmitter.
template <typename Scheme>
void transmitter(benchmark::State& state, const Scheme& scheme)
{
    while (state.KeepRunning())
        state.SetIterationTime(time_graph(sending(scheme.tx(), scheme.users, [] {
            return blocks::null_sink::make(sizeof(cfloat));
        })));
    state.SetItemsProcessed(state.iterations() * scheme_frames *
                            waveform().frame_samples());
}

/// `Scheme` also has a channel, and makes a receiver for it.
template <typename Scheme>
void receiver(benchmark::State& state, const Scheme& scheme)
{
    std::vector<blocks::vector_sink_c::sptr> sinks;
    sending(scheme.tx(), scheme.users, [&] {
        return sinks.emplace_back(blocks::vector_sink_c::make());
    })->run();
    std::vector<std::vector<cfloat>> sent(sinks.size());
    std::ranges::transform(sinks, sent.begin(), [](auto& sink) { return sink->data(); });
    const scratch_recording heard(
        through_channel(waveform().settings(), scheme.channel, sent, sent[0].size()));

    while (state.KeepRunning()) {
        const auto graph = make_top_block("receiver");
        const auto source = heard.source();
        const auto block = scheme.rx();
        for (int n = 0; n < scheme.channel.num_antennas; ++n)
            graph->connect(source, n, block, n);
        state.SetIterationTime(time_graph(graph));
        if (block->decoder_counts().packets != scheme.users * scheme_frames)
            state.SkipWithError("the wrong number of packets arrived");
    }
    state.SetItemsProcessed(state.iterations() * sent[0].size());
}

/// Users 30 degrees apart, each with a few echoes.
channel_settings uplink(int users, int antennas, double snr_db)
{
    channel_settings channel{antennas, snr_db, {}};
    for (int user = 0; user < users; ++user)
        channel.emitters.push_back({"input", 0, {{30.0 * user - 45}}});
    return channel;
}

struct eigen_scheme {
    size_t users = 1;
    static auto tx() { return eigen_tx::make(waveform()); }
};

struct multiuser_scheme {
    size_t users = 2;
    multiuser_format format{waveform(), multiuser_settings()};
    channel_settings channel = uplink(2, 8, 9);
    auto tx() const { return multiuser_tx::make(format, -1, true); }
    auto rx() const { return multiuser_rx::make(format, channel.num_antennas); }
};

struct tdd_scheme {
    size_t users = 4;
    tdd_format format{waveform(), 4};
    channel_settings channel = uplink(4, 8, 8);
    auto tx() const { return tdd_tx::make(format, -1, true); }
    auto rx() const { return tdd_rx::make(format, channel.num_antennas); }
};

struct grassmann_scheme {
    size_t users = 2;
    superposition layers = superposition::load({9, 1});
    channel_settings channel{2, 25};
    grassmann_scheme() { channel.emitters[0].antennas = 2; }
    auto tx() const { return grassmann_tx::make(waveform(), layers, true); }
    auto rx() const
    {
        return grassmann_rx::make(waveform(), layers, channel.num_antennas);
    }
};

BENCHMARK_CAPTURE(transmitter, eigen, eigen_scheme())->Apply(by_the_wall_clock);
BENCHMARK_CAPTURE(transmitter, multiuser, multiuser_scheme())->Apply(by_the_wall_clock);
BENCHMARK_CAPTURE(transmitter, tdd, tdd_scheme())->Apply(by_the_wall_clock);
BENCHMARK_CAPTURE(transmitter, grassmann, grassmann_scheme())->Apply(by_the_wall_clock);
BENCHMARK_CAPTURE(receiver, multiuser, multiuser_scheme())->Apply(by_the_wall_clock);
BENCHMARK_CAPTURE(receiver, tdd, tdd_scheme())->Apply(by_the_wall_clock);
BENCHMARK_CAPTURE(receiver, grassmann, grassmann_scheme())->Apply(by_the_wall_clock);

const bool schemes_compared = compare("transmitter/eigen", "eigen_receiver/8", 1) &&
                              compare("transmitter/multiuser", "receiver/multiuser", 1) &&
                              compare("transmitter/tdd", "receiver/tdd", 1) &&
                              compare("transmitter/grassmann", "receiver/grassmann", 1);

} // namespace
} // namespace gr::noncoherent
