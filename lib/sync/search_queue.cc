// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/search_queue.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <utility>

namespace gr::noncoherent {

struct search_queue::job {
    search_order order;
    alignment aligned;
    std::packaged_task<std::optional<sighted_frame>(size_t worker)> task;
    std::future<std::optional<sighted_frame>> result;
    std::atomic_flag claimed;

    /// Says whether no worker had begun. If one had, it waits for that one.
    bool withdraw()
    {
        if (!claimed.test_and_set())
            return true;
        result.wait();
        return false;
    }
};

search_queue::search_queue(const waveform_settings& settings,
                           size_t antennas,
                           const sync_options& options)
    : d_settings(settings),
      d_antennas(antennas),
      d_options(options),
      d_own(settings, antennas, options)
{
}

void search_queue::anticipate(std::span<const search_order> orders,
                              const stream_view& raw,
                              const alignment& aligned,
                              worker_pool& pool)
{
    // The orders are consecutive, so all that follow a wrong guess are wrong too.
    size_t kept = 0;
    while (kept < std::min(orders.size(), d_jobs.size()) &&
           d_jobs[kept]->order == orders[kept] && d_jobs[kept]->aligned == aligned)
        ++kept;
    for (; d_jobs.size() > kept; d_jobs.pop_back())
        d_jobs.back()->withdraw();

    d_workers.resize(pool.size());
    for (const search_order& order : orders.subspan(kept)) {
        if (d_own.end_of(order) > raw.end + aligned.least_delay())
            break;
        const auto next = d_jobs.emplace_back(std::make_shared<job>());
        next->order = order;
        next->aligned = aligned;
        next->task = decltype(job::task)(
            [this, order, aligned, raw, planes = advanced(raw.planes, 0)](size_t worker) {
                std::unique_ptr<frame_search>& search = d_workers[worker];
                if (!search)
                    search =
                        std::make_unique<frame_search>(d_settings, d_antennas, d_options);
                return search->run(order, {planes, raw.begin, raw.end, true}, aligned);
            });
        next->result = next->task.get_future();
        pool.start_first([next](size_t worker) {
            if (!next->claimed.test_and_set())
                next->task(worker);
        });
    }
}

std::optional<sighted_frame> search_queue::take(const search_order& order,
                                                const stream_view& raw,
                                                const alignment& aligned)
{
    if (d_jobs.empty() || d_jobs.front()->order != order ||
        d_jobs.front()->aligned != aligned) {
        clear();
        return d_own.run(order, raw, aligned);
    }
    const std::shared_ptr<job> first = std::move(d_jobs.front());
    d_jobs.pop_front();
    return first->withdraw() ? d_own.run(order, raw, aligned) : first->result.get();
}

void search_queue::clear()
{
    for (; !d_jobs.empty(); d_jobs.pop_back())
        d_jobs.back()->withdraw();
}

} // namespace gr::noncoherent
