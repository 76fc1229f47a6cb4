// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/worker_pool.h"
#include "sync/frame_search.h"

#include <deque>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// Has workers carry out the search orders that are likely to come next. An order's
/// result is the same whoever runs it, so guessing wrongly costs only time.
class search_queue
{
public:
    search_queue(const waveform_settings& settings,
                 size_t antennas,
                 const sync_options& options);
    ~search_queue() { clear(); }

    const frame_search& search() const { return d_own; }

    /// Withdraws each order that is not among these, and starts those of them that `raw`
    /// holds whole. Their samples must stay in place until they are withdrawn or taken.
    void anticipate(std::span<const search_order> orders,
                    const stream_view& raw,
                    const alignment& aligned,
                    worker_pool& pool);

    /// An order's result. This thread runs it, unless a worker has begun to.
    std::optional<sighted_frame>
    take(const search_order& order, const stream_view& raw, const alignment& aligned);

    /// Withdraws all orders, and waits until no worker reads their samples.
    void clear();

private:
    struct job;

    waveform_settings d_settings;
    size_t d_antennas;
    sync_options d_options;
    frame_search d_own;
    std::vector<std::unique_ptr<frame_search>> d_workers; ///< each made by its thread
    std::deque<std::shared_ptr<job>> d_jobs;
};

} // namespace gr::noncoherent
