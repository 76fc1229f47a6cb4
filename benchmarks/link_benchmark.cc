// SPDX-License-Identifier: GPL-3.0-or-later
// eigen_rx beside GNU Radio's receiver. An item is one sample on each antenna.
#include "blocks/ports.h"
#include "flowgraphs.h"
#include "schemes/frame_transmitter.h"
#include "sim/air.h"

#include <gnuradio/blocks/head.h>
#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/noncoherent/array_channel.h>
#include <gnuradio/noncoherent/eigen_rx.h>
#include <gnuradio/noncoherent/link_arrays.h>

#include <algorithm>
#include <chrono>
#include <memory>
#include <string>
#include <thread>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

std::vector<cfloat> back_to_back_frames(const waveform& format, size_t frames)
{
    generator random(1);
    user_packets packets(1);
    while (packets[0].size() < frames)
        packets[0].push_back(random_bytes(format.payload_bytes(), random));
    const std::vector<cfloat> burst = transmit(format, packets)[0];
    const burst_padding zeros(format);
    return {burst.begin() + zeros.lead, burst.end() - zeros.tail};
}

/// Echoes, offsets, and another link 10 dB stronger and 45 degrees away.
channel_settings jammed_channel(int antennas, double snr_db)
{
    channel_settings channel{antennas, snr_db};
    channel.phase_error = 180;
    channel.emitters[0].carrier_offset = 3.4;
    channel.emitters[0].clock_ppm = 20;
    channel.emitters.push_back({"link", antennas > 2 ? 10.0 : -10.0, {{45}}, 0, -1.3});
    return channel;
}

/// Runs eigen_rx on a source's ports. Gives the seconds, and the share of frames decoded.
std::pair<double, double>
time_receiver(const basic_block_sptr& source, int antennas, size_t frames)
{
    const auto graph = make_top_block("receiver");
    const auto receiver = eigen_rx::make(waveform(), antennas);
    for (int n = 0; n < antennas; ++n)
        graph->connect(source, n, receiver, n);
    const double seconds = time_graph(graph);
    return {seconds, static_cast<double>(receiver->decoder_counts().frames_ok) / frames};
}

/// The SNR at which nine frames in ten decode in this very channel, to a quarter of a
/// decibel.
double threshold_db(int antennas)
{
    const waveform format;
    const auto sent = back_to_back_frames(format, 10);
    double low = -12, high = 20;
    while (high - low > 0.25) {
        const double snr = (low + high) / 2;
        const scratch_recording heard(through_channel(
            format.settings(), jammed_channel(antennas, snr), {sent}, sent.size()));
        (time_receiver(heard.source(), antennas, 10).second >= 0.9 ? high : low) = snr;
    }
    return high;
}

void time_recording(benchmark::State& state, bool with_signal)
{
    const waveform format;
    const int antennas = state.range(0);
    const size_t frames = 8192 / std::max(16, antennas);
    const auto sent = back_to_back_frames(format, frames);
    channel_settings channel =
        jammed_channel(antennas, with_signal ? threshold_db(antennas) + 3 : 0);
    for (auto& source : channel.emitters)
        source.power_db = with_signal ? source.power_db : -200;
    const scratch_recording heard(
        through_channel(format.settings(), channel, {sent}, sent.size()));
    while (state.KeepRunning()) {
        const auto [seconds, decoded] = time_receiver(heard.source(), antennas, frames);
        state.SetIterationTime(seconds);
        if (decoded != (with_signal ? 1 : 0))
            state.SkipWithError("the wrong number of frames decoded");
    }
    state.counters["snr_db"] = channel.snr_db;
    state.SetItemsProcessed(state.iterations() * sent.size());
}

void eigen_receiver(benchmark::State& state) { time_recording(state, true); }

void searching_noise(benchmark::State& state) { time_recording(state, false); }

void stock_ofdm_rx(benchmark::State& state)
{
    const std::string command = "GR_CONF_LOG_LOG_FILE=stderr timeout 60 " STOCK_RECEIVER
                                " " +
                                std::to_string(state.range(0));
    double samples = 0, seconds = 0;
    while (state.KeepRunning()) {
        const std::unique_ptr<FILE, int (*)(FILE*)> output(popen(command.c_str(), "r"),
                                                           pclose);
        if (!output || fscanf(output.get(), "%lf %lf", &samples, &seconds) != 2)
            state.SkipWithError("stock_receiver.py failed");
        state.SetIterationTime(seconds);
    }
    state.SetItemsProcessed(state.iterations() * samples);
}

void channel_simulator(benchmark::State& state)
{
    constexpr size_t samples = 4000000;
    const waveform format;
    while (state.KeepRunning()) {
        const auto graph = make_top_block("channel");
        const auto head = blocks::head::make(sizeof(cfloat), samples);
        const auto channel =
            array_channel::make(format, jammed_channel(state.range(0), 6));
        const auto sink = blocks::null_sink::make(sizeof(cfloat));
        graph->connect(
            blocks::vector_source_c::make(back_to_back_frames(format, 1), true), 0, head,
            0);
        graph->connect(head, 0, channel, 0);
        for (int n = 0; n < state.range(0); ++n)
            graph->connect(channel, n, sink, n);
        state.SetIterationTime(time_graph(graph));
    }
    state.SetItemsProcessed(state.iterations() * samples);
}

/// Plays samples over and over at a fixed rate in packets, as a radio does, and notes how
/// long after the last sample of a frame was due its packet comes back.
class paced_radio final : public gr::sync_block
{
public:
    static constexpr double rate = 10e6;
    static constexpr size_t laps = 50;
    std::vector<double> latencies;

    explicit paced_radio(const plane_buffer& samples)
        : gr::sync_block(
              "paced_radio", complex_ports(0), complex_ports(samples.planes())),
          d_samples(samples)
    {
    }

    void arrived(const pmt::pmt_t& packet)
    {
        const long first = pmt::to_long(
            pmt::dict_ref(pmt::car(packet), pmt::mp("sample"), pmt::PMT_NIL));
        latencies.push_back(seconds_since(d_start) - (first + d_frame) / rate);
    }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        const size_t done = nitems_written(0), at = done % d_samples.length(),
                     count = std::min<size_t>(
                         {2000, static_cast<size_t>(room), d_samples.length() - at});
        if (done == laps * d_samples.length())
            return WORK_DONE;
        if (done == 0)
            d_start = wall_clock::now();
        std::this_thread::sleep_until(
            d_start + std::chrono::duration<double>((done + count) / rate));
        for (size_t n = 0; n < outputs.size(); ++n)
            std::copy_n(d_samples[n] + at, count, planes_of(outputs)[n]);
        return static_cast<int>(count);
    }

private:
    const plane_buffer& d_samples;
    int d_frame = waveform().frame_samples();
    wall_clock::time_point d_start;
};

class packet_watcher final : public gr::block
{
public:
    explicit packet_watcher(paced_radio& radio)
        : gr::block("packet_watcher", complex_ports(0), complex_ports(0))
    {
        message_port_register_in(pmt::mp("packets"));
        set_msg_handler(pmt::mp("packets"),
                        [&radio](const pmt::pmt_t& packet) { radio.arrived(packet); });
    }
};

void latency_at_10_msps(benchmark::State& state)
{
    const waveform format;
    const int antennas = state.range(0);
    const auto sent = back_to_back_frames(format, 100);
    const plane_buffer heard = through_channel(
        format.settings(), jammed_channel(antennas, threshold_db(antennas) + 3), {sent},
        sent.size());
    const auto radio = gnuradio::make_block_sptr<paced_radio>(heard);
    while (state.KeepRunning()) {
        const auto graph = make_top_block("latency");
        const auto receiver = eigen_rx::make(format, antennas);
        for (int n = 0; n < antennas; ++n)
            graph->connect(radio, n, receiver, n);
        graph->msg_connect(receiver, "packets",
                           gnuradio::make_block_sptr<packet_watcher>(*radio), "packets");
        graph->run();
    }
    // At the start, every page of every buffer is touched for the first time.
    auto& latencies = radio->latencies;
    const auto settled = latencies.begin() + std::min<size_t>(100, latencies.size());
    state.counters["start_ms"] = 1e3 * *std::max_element(latencies.begin(), settled);
    latencies.erase(latencies.begin(), settled);
    std::sort(latencies.begin(), latencies.end());
    state.counters["median_ms"] = 1e3 * latencies.at(latencies.size() / 2);
    state.counters["p99_ms"] = 1e3 * latencies.at(latencies.size() * 99 / 100);
}

// Packets of 96 bytes are those of GNU Radio's own example. With 1500 the receiver
// stalls.
BENCHMARK(stock_ofdm_rx)->Arg(96)->Arg(500)->Apply(by_the_wall_clock);
BENCHMARK(eigen_receiver)->RangeMultiplier(2)->Range(2, 64)->Apply(by_the_wall_clock);
BENCHMARK(searching_noise)->Arg(8)->Apply(by_the_wall_clock);
BENCHMARK(channel_simulator)->Arg(8)->Apply(by_the_wall_clock);
BENCHMARK(latency_at_10_msps)->Arg(8)->Iterations(1)->Unit(benchmark::kMillisecond);

const bool links_compared = compare("eigen_receiver/8", "stock_ofdm_rx/96", 6) &&
                            compare("eigen_receiver/8", "stock_ofdm_rx/500") &&
                            compare("eigen_receiver/4", "stock_ofdm_rx/96", 9) &&
                            compare("searching_noise/8", "eigen_receiver/8", 1) &&
                            compare("channel_simulator/8", "eigen_receiver/8", 1);

} // namespace
} // namespace gr::noncoherent
