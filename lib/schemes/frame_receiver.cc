// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/frame_receiver.h"
#include "schemes/scheme.h"
#include "support/require.h"
#include "sync/frame_facts.h"
#include "sync/synchronizer.h"

#include <algorithm>
#include <future>
#include <optional>
#include <utility>

namespace gr::noncoherent {
namespace {

constexpr int most_threads = 64;

/// A frame near its threshold takes several times as long as the others, which must not
/// run out of work while it holds up the queue.
constexpr size_t frames_per_worker = 4;

/// When the cores are all busy, frames must wait before the workers, where they can be
/// shed, and not in the radio.
constexpr int live_niceness = 8;

void count_frame(decoder_statistics& counts, bool ok, int iterations, double snr)
{
    ++counts.frames;
    counts.frames_ok += ok ? 1 : 0;
    counts.iterations += iterations;
    counts.snr_db = to_db(snr);
    counts.mean_snr_db += (counts.snr_db - counts.mean_snr_db) / counts.frames;
}

} // namespace

frame_receiver::frame_receiver(const link_format& format,
                               size_t antennas,
                               const receiver_settings& settings,
                               bool live)
    : d_format(format), d_antennas(antennas), d_settings(settings), d_live(live)
{
    const int threads = in_range("threads", settings.threads, 0, most_threads);
    d_workers.resize(threads > 0 ? threads
                                 : std::min<size_t>(usable_cores(), most_threads));
    worker(0); // checks the settings
}

frame_worker& frame_receiver::worker(size_t number)
{
    if (!d_workers[number])
        d_workers[number] =
            std::make_unique<frame_worker>(d_format, d_antennas, d_settings, d_memory);
    return *d_workers[number];
}

size_t frame_receiver::capacity() const
{
    return threads() == 1 && !d_live ? 1 : frames_per_worker * threads();
}

/// There is none if this thread does the work itself.
worker_pool* frame_receiver::pool()
{
    if (!d_pool && capacity() > 1)
        d_pool.emplace(threads(), d_live ? live_niceness : 0);
    return d_pool ? &*d_pool : nullptr;
}

template <typename Frame>
std::future<received_frame> frame_receiver::start(Frame frame, frame_orders orders)
{
    const uint64_t number = d_submitted++;
    const auto job = std::make_shared<std::packaged_task<received_frame(size_t)>>(
        [this, frame = std::move(frame), number, orders](size_t own) mutable {
            return worker(own).work(std::move(frame), number, orders);
        });
    std::future<received_frame> done = job->get_future();
    const auto task = [this, job, number](size_t own) {
        (*job)(own);
        d_memory.turns.pass(number); // in case it threw before its turn
    };
    if (worker_pool* workers = pool())
        workers->start(task);
    else
        task(0);
    return done;
}

void frame_receiver::submit(located_frame frame, frame_orders orders)
{
    const int64_t begin = frame.begin;
    d_in_hand.push_back({start(std::move(frame), orders), begin});
}

void frame_receiver::submit(found_frame frame, frame_orders orders)
{
    d_in_hand.push_back({start(std::move(frame), orders), std::nullopt});
}

bool frame_receiver::ready(std::chrono::microseconds patience) const
{
    return !d_in_hand.empty() &&
           d_in_hand.front().done.wait_for(patience) == std::future_status::ready;
}

received_frame frame_receiver::collect()
{
    std::future<received_frame> done = std::move(d_in_hand.front().done);
    d_in_hand.pop_front();
    received_frame frame = done.get();
    record(frame);
    return frame;
}

std::optional<int64_t> frame_receiver::oldest_needed() const
{
    return d_in_hand.empty() ? std::nullopt : d_in_hand.front().begin;
}

/// Puts packets together, and counts.
void frame_receiver::record(received_frame& frame)
{
    const frame_result& result = frame.result;
    const bool repeated =
        frame.synced && d_repeats.repeats(result, frame.synced->antenna_sinrs);
    const std::lock_guard lock(d_counts_mutex);
    for (const user_result& own : result.users) {
        if (own.heard)
            count_frame(d_user_counts[own.user], own.crc_ok, own.iterations, own.snr);
        if (!own.crc_ok || repeated)
            continue;
        for (byte_string& packet :
             d_reassemblers[own.user].add(own.content, frame.header ? 2 : 1)) {
            frame.packets.push_back({own.user, std::move(packet)});
            ++d_user_counts[own.user].packets;
        }
    }
    if (frame.header) {
        const pmt::pmt_t sample =
            pmt::dict_ref(frame.facts, pmt::mp("sample"), pmt::PMT_F);
        const double start =
            pmt::is_integer(sample) ? pmt::to_long(sample) : frame.place.found.start;
        d_counts.frames_lost +=
            d_lost.missing_before(*frame.header, start) + (result.ok() ? 0 : 1);
    }
    count_frame(d_counts, result.ok(), result.iterations, result.snr);
    d_counts.frames_hurried += frame.hurried && !result.ok() ? 1 : 0;
    d_counts.packets += frame.packets.size();
    frame.counts = d_counts;
}

bool frame_receiver::run(synchronizer& sync,
                         const stream_view& view,
                         const admission& admit,
                         const delivery& deliver,
                         std::optional<std::chrono::microseconds> patience)
{
    bool exhausted = false;
    do {
        while (!exhausted && in_hand() < capacity()) {
            auto frame = sync.find_frame(view, pool());
            exhausted = !frame;
            if (const auto orders = frame ? admit(*frame) : std::nullopt)
                submit(std::move(*frame), *orders);
        }
        for (bool done = patience ? ready(*patience) : in_hand() > 0; done;
             done = ready()) {
            received_frame frame = collect();
            deliver(frame);
        }
    } while (!patience && (!exhausted || in_hand() > 0));
    return exhausted;
}

void frame_receiver::receive(const stream_view& samples,
                             const std::function<void(const received_frame&)>& deliver,
                             frame_orders orders)
{
    const waveform& format = waveform_of(d_format);
    synchronizer sync(format.settings(), d_antennas, sync_options_of(d_settings));
    frame_facts facts(format);
    d_memory.learnt.reset();
    d_repeats = {};
    run(
        sync, samples, [&](const located_frame&) { return orders; },
        [&](received_frame& frame) {
            if (frame.synced)
                frame.facts = facts.describe(*frame.synced);
            deliver(frame);
        });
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
