// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/frame_receiver.h"
#include "ofdm/frame_facts.h"
#include "schemes/scheme.h"
#include "spatial/filter.h"
#include "support/require.h"

#include <algorithm>
#include <future>
#include <optional>
#include <stdexcept>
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
    if (decoder)
        decoder->describe(result, report);
    if (header)
        report.add("frames_lost", counts.frames_lost);
    // The eigen scheme's order 16 is a frame of tdd, whose "iterations" is a vector.
    if (header && header->scheme == 0)
        report.add("iterations", result.iterations);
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
    if (decoder)
        decoder->draw(found.symbols, picture);
    return picture;
}

frame_receiver::frame_receiver(const link_format& format,
                               size_t antennas,
                               const receiver_settings& settings)
    : d_format(format), d_antennas(antennas), d_settings(settings)
{
    int threads = in_range("threads", settings.threads, 0, 64);
    if (threads == 0)
        threads = std::clamp<int>(std::thread::hardware_concurrency(), 1, 8);
    d_decoders.resize(threads);
    if (const auto headerless = as_format_1(format))
        for (decoder_set& set : d_decoders)
            set.format_1 = make_decoder(*headerless, antennas, settings);
    else
        make_decoder(format, antennas, settings); // only to check the settings
}

std::unique_ptr<frame_decoder>
frame_receiver::make_described(const frame_header& header) const
{
    try {
        const link_format format = format_of(header, d_format);
        receiver_settings settings = d_settings;
        std::erase_if(settings.only_users,
                      [&](int user) { return user >= num_users_of(format); });
        if (settings.only_users.empty() && !d_settings.only_users.empty())
            return nullptr;
        return make_decoder(format, d_antennas, settings);
    } catch (const std::invalid_argument&) {
        return nullptr;
    }
}

frame_decoder* frame_receiver::decoder_for(std::optional<frame_header> header,
                                           decoder_set& set)
{
    if (!header)
        return set.format_1.get();
    header->sequence = 0;
    return set.format_2.get(*header, [&] { return make_described(*header); }).get();
}

frame_result frame_receiver::nobody_heard() const
{
    std::vector<user_result> users;
    for (const int user : chosen_users(d_format, d_settings.only_users))
        users.emplace_back().user = user;
    return frame_result(std::move(users));
}

void frame_receiver::decode(std::span<const found_frame> frames,
                            bool hurry,
                            const delivery& deliver)
{
    std::vector<received_frame> tried;
    std::vector<std::future<frame_result>> results;
    for (size_t f = 0; f < frames.size(); ++f) {
        const std::optional<frame_header> header = header_in(frames[f].facts);
        frame_decoder* decoder = decoder_for(header, d_decoders[f]);
        if (decoder) {
            const int details = header ? header->details : -1;
            if (std::exchange(d_memory_details, details) != details)
                d_memory.reset(); // the users may be others
            decoder->learn(frames[f].symbols, d_memory);
        }
        tried.push_back({frames[f], header, decoder, {}, hurry, {}, {}});
        // The first frame is decoded on this thread, as is any that cannot get its own.
        const auto where =
            f == 0 ? std::launch::deferred : std::launch::async | std::launch::deferred;
        results.push_back(std::async(where, [&, f, decoder] {
            return decoder ? decoder->decode(frames[f].symbols, hurry) : nobody_heard();
        }));
    }
    for (size_t f = 0; f < frames.size(); ++f) {
        tried[f].result = results[f].get();
        record(tried[f]);
        deliver(tried[f]);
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
        if (!own.crc_ok)
            continue;
        for (byte_string& packet :
             d_reassemblers[own.user].add(own.content, frame.header ? 2 : 1)) {
            frame.packets.push_back({own.user, std::move(packet)});
            ++d_user_counts[own.user].packets;
        }
    }
    if (const auto& header = frame.header) {
        // Radios that share a frame give every one the same number.
        constexpr int numbers = frame_header::sequence_numbers;
        const int step =
            (header->sequence + numbers - d_last_sequence.value_or(header->sequence)) %
            numbers;
        d_counts.frames_lost += std::max(0, step - 1) + (result.ok() ? 0 : 1);
        d_last_sequence = header->sequence;
    }
    count_frame(d_counts, result.ok(), result.iterations, result.snr);
    d_counts.frames_hurried += frame.hurried && !result.ok() ? 1 : 0;
    d_counts.packets += frame.packets.size();
    frame.counts = d_counts;
}

void frame_receiver::receive(const stream_view& samples, const delivery& deliver)
{
    const size_t antennas = samples.planes.size();
    const waveform& format = waveform_of(d_format);
    synchronizer sync(format.settings(), antennas,
                      {d_settings.false_alarm_rate, d_settings.max_carrier_offset,
                       d_settings.front_end});
    frame_facts facts(format);
    d_memory.reset();
    std::vector<plane_buffer> buffers(threads());
    std::vector<found_frame> batch;
    do {
        batch.clear();
        for (plane_buffer& symbols : buffers) {
            symbols.resize(antennas, format.frame_elements());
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
    const auto counts = d_user_counts.find(user);
    if (counts != d_user_counts.end())
        return counts->second;
    require_range("user", user, 0, num_users_of(d_format) - 1);
    return {};
}

} // namespace gr::noncoherent
