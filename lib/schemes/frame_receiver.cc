// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/frame_receiver.h"
#include "ofdm/frame_facts.h"
#include "schemes/scheme.h"
#include "spatial/filter.h"
#include "support/require.h"

#include <algorithm>
#include <future>
#include <optional>
#include <thread>
#include <utility>

namespace gr::noncoherent {
namespace {

void count_frame(decoder_statistics& counts, bool ok, int iterations, double snr)
{
    ++counts.frames;
    counts.frames_ok += ok ? 1 : 0;
    counts.iterations += iterations;
    counts.snr_db = to_db(snr);
    counts.mean_snr_db += (counts.snr_db - counts.mean_snr_db) / counts.frames;
}

} // namespace

pmt::pmt_t received_frame::telemetry() const
{
    dictionary report(found.facts);
    report.add("crc_ok", result.ok())
        .add("frames", counts.frames)
        .add("frames_ok", counts.frames_ok)
        .add("snr_db", to_db(result.snr))
        .add("iterations", result.iterations)
        .add("heard", result.each(&user_result::heard))
        .add("decoded", result.each(&user_result::crc_ok))
        .add("user_snr_db", to_db(result.each(&user_result::snr)))
        .add("user_iterations", result.each(&user_result::iterations));
    decoder.describe(result, report);
    return report;
}

pmt::pmt_t received_frame::picture(const pmt::pmt_t& telemetry, size_t elements) const
{
    dictionary picture(telemetry);
    picture.add("iterations", result.iterations)
        .add("level_db", to_db(mean_powers(found.symbols, elements)));
    if (!pmt::dict_has_key(telemetry, pmt::mp("eigenvalues"))) {
        auto values = eigenvalues(mean_covariance(found.symbols, {0, elements}));
        values.resize(std::min(values.size(), max_dimensions));
        picture.add("eigenvalues", values);
    }
    decoder.draw(found.symbols, picture);
    return picture;
}

frame_receiver::frame_receiver(const link_format& format,
                               size_t antennas,
                               const receiver_settings& settings)
    : d_frame(waveform_of(format)),
      d_sync_options{settings.false_alarm_rate, settings.max_carrier_offset,
                     settings.front_end},
      d_reassemblers(num_users_of(format)),
      d_user_counts(d_reassemblers.size())
{
    int threads = in_range("threads", settings.threads, 0, 64);
    if (threads == 0)
        threads = std::clamp<int>(std::thread::hardware_concurrency(), 1, 8);
    for (int i = 0; i < threads; ++i)
        d_decoders.push_back(make_decoder(format, antennas, settings));
}

void frame_receiver::decode(std::span<const found_frame> frames,
                            bool hurry,
                            const delivery& deliver)
{
    std::vector<std::future<frame_result>> results(frames.size());
    for (size_t f = 0; f < frames.size(); ++f) {
        d_decoders[f]->learn(frames[f].symbols, d_memory);
        results[f] =
            std::async(f == 0 ? std::launch::deferred : std::launch::async, [&, f] {
                return d_decoders[f]->decode(frames[f].symbols, hurry);
            });
    }
    for (size_t f = 0; f < frames.size(); ++f) {
        received_frame frame{frames[f], *d_decoders[f], results[f].get(), hurry, {}, {}};
        record(frame);
        deliver(frame);
    }
}

/// Puts packets together, and counts.
void frame_receiver::record(received_frame& frame)
{
    const frame_result& result = frame.result;
    const std::lock_guard lock(d_counts_mutex);
    for (const user_result& own : result.users) {
        if (own.heard)
            count_frame(d_user_counts[own.user], own.crc_ok, own.iterations, own.snr);
        if (auto packet =
                own.crc_ok ? d_reassemblers[own.user].add(own.content) : std::nullopt) {
            frame.packets.push_back({own.user, std::move(*packet)});
            ++d_user_counts[own.user].packets;
        }
    }
    count_frame(d_counts, result.ok(), result.iterations, result.snr);
    d_counts.frames_hurried += frame.hurried && !result.ok() ? 1 : 0;
    d_counts.packets += frame.packets.size();
    frame.counts = d_counts;
}

void frame_receiver::receive(const stream_view& samples, const delivery& deliver)
{
    const size_t antennas = samples.planes.size();
    synchronizer sync(d_frame.settings(), antennas, d_sync_options);
    frame_facts facts(d_frame);
    d_memory.reset();
    std::vector<plane_buffer> buffers(threads());
    std::vector<found_frame> batch;
    do {
        batch.clear();
        for (plane_buffer& symbols : buffers) {
            symbols.resize(antennas, d_frame.frame_elements());
            const auto found = sync.next_frame(samples, symbols.out());
            if (!found)
                break;
            batch.push_back({advanced(symbols.in(), 0), facts.describe(*found)});
        }
        decode(batch, false, deliver);
    } while (batch.size() == buffers.size());
}

void frame_receiver::count_shed()
{
    const std::lock_guard lock(d_counts_mutex);
    ++d_counts.frames_shed;
}

decoder_statistics frame_receiver::counts() const
{
    const std::lock_guard lock(d_counts_mutex);
    return d_counts;
}

decoder_statistics frame_receiver::user_counts(int user) const
{
    const std::lock_guard lock(d_counts_mutex);
    return d_user_counts[in_range("user", user, 0, d_user_counts.size() - 1)];
}

} // namespace gr::noncoherent
