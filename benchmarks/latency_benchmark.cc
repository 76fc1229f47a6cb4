// SPDX-License-Identifier: GPL-3.0-or-later
// The time from a packet's entering eigen_tx to its leaving eigen_rx, through an air that
// keeps real time and adds no delay of its own.
#include "blocks/messages.h"
#include "blocks/ports.h"
#include "cores.h"
#include "flowgraphs.h"
#include "kernels/noise.h"
#include "kernels/vectors.h"

#include <gnuradio/noncoherent/eigen_rx.h>
#include <gnuradio/noncoherent/eigen_tx.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <span>
#include <thread>
#include <vector>

namespace gr::noncoherent {
namespace {

/// Gives two antennas their samples in packets, as a radio does: what is being sent, and
/// noise 20 dB under it.
class paced_air final : public gr::block
{
public:
    explicit paced_air(double rate)
        : gr::block("paced_air", complex_ports(1), complex_ports(2)), d_rate(rate)
    {
        set_output_multiple(packet_samples);
    }

    void forecast(int, gr_vector_int& needed) override { needed[0] = 0; }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const uint64_t done = nitems_written(0);
        if (done == 0)
            d_start = wall_clock::now();
        std::this_thread::sleep_until(
            d_start + std::chrono::duration<double>((done + packet_samples) / d_rate));
        const size_t sent = std::min(available[0], packet_samples);
        for (size_t n = 0; n < outputs.size(); ++n) {
            const std::span heard(planes_of(outputs)[n], packet_samples);
            std::ranges::fill(heard, 0);
            kernels::add_noise(n, done, 0.01f * transmit_amplitude * transmit_amplitude,
                               heard);
            kernels::add_scaled(planes_of(inputs)[0], phasor(0.3 * n), heard.first(sent));
        }
        consume(0, sent);
        return packet_samples;
    }

private:
    static constexpr int packet_samples = 1000;
    double d_rate;
    wall_clock::time_point d_start;
};

class packet_watcher final : public gr::block
{
public:
    packet_watcher() : gr::block("packet_watcher", complex_ports(0), complex_ports(0))
    {
        message_port_register_in(pmt::mp("packets"));
        set_msg_handler(pmt::mp("packets"), [this](const pmt::pmt_t&) {
            const std::lock_guard lock(d_mutex);
            ++d_packets;
            d_arrived.notify_one();
        });
    }

    /// Whether so many have arrived within a few seconds.
    bool await(size_t packets)
    {
        std::unique_lock lock(d_mutex);
        return d_arrived.wait_for(lock, std::chrono::seconds(5),
                                  [&] { return d_packets >= packets; });
    }

private:
    std::mutex d_mutex;
    std::condition_variable d_arrived;
    size_t d_packets = 0;
};

/// The arguments are the million samples a second, and a packet's bytes. Each packet is
/// sent alone, in a frame that is no longer than it needs.
void latency(benchmark::State& state)
{
    const only_cores one(1); // a virtual machine can take 0.1 s to wake an idle core
    const waveform format(waveform_settings::preset("packet"));
    const auto graph = make_top_block("latency");
    const auto transmitter = eigen_tx::make(format);
    const auto air = gnuradio::make_block_sptr<paced_air>(1e6 * state.range(0));
    const auto receiver = eigen_rx::make(format, 2);
    const auto watcher = gnuradio::make_block_sptr<packet_watcher>();
    graph->connect(transmitter, 0, air, 0);
    graph->connect(air, 0, receiver, 0);
    graph->connect(air, 1, receiver, 1);
    graph->msg_connect(receiver, "packets", watcher, "packets");
    graph->start();

    std::vector<double> times;
    while (state.KeepRunning()) {
        std::this_thread::sleep_for(std::chrono::microseconds(4321));
        const auto start = wall_clock::now();
        transmitter->_post(pmt::mp("packets"),
                           make_pdu(pmt::make_dict(), byte_string(state.range(1))));
        if (!watcher->await(times.size() + 1))
            state.SkipWithError("a packet was lost");
        state.SetIterationTime(times.emplace_back(seconds_since(start)));
    }
    graph->stop();
    graph->wait();
    std::ranges::sort(times);
    state.counters["median_ms"] = 1e3 * times.at(times.size() / 2);
    state.counters["p99_ms"] = 1e3 * times.at(times.size() * 99 / 100);
}

BENCHMARK(latency)
    ->ArgsProduct({{1, 10}, {100, 1500}})
    ->UseManualTime()
    ->Iterations(300)
    ->Unit(benchmark::kMillisecond);

} // namespace
} // namespace gr::noncoherent
