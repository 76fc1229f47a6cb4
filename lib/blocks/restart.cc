// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/restart.h"

#include <gnuradio/block_detail.h>

#include <algorithm>
#include <mutex>

#include <utility>

namespace gr::noncoherent {
namespace {

// GNU Radio can only reset the counters. These name them; neither class is ever made.
struct writer_counters : buffer {
    static constexpr auto index = &writer_counters::d_write_index;
    static constexpr auto items = &writer_counters::d_abs_write_offset;
};

struct reader_counters : buffer_reader {
    static constexpr auto index = &reader_counters::d_read_index;
    static constexpr auto items = &reader_counters::d_abs_read_offset;
};

} // namespace

void forget_buffer_sizes(gr::block& owner)
{
    const block_detail_sptr detail = owner.detail();
    for (int port = 0; detail && port < detail->noutputs(); ++port)
        if (owner.max_output_buffer(port) == detail->output(port)->bufsize())
            owner.set_max_output_buffer(port, -1);
}

void unread_items::collect(const gr::block* block, graph_state& found)
{
    const block_detail_sptr detail = block->detail();
    std::vector<buffer_sptr> own;
    for (int port = 0; detail && port < detail->ninputs(); ++port)
        if (const auto reader = detail->input(port))
            own.push_back(reader->buffer());
    for (int port = 0; detail && port < detail->noutputs(); ++port)
        own.push_back(detail->output(port));

    for (const buffer_sptr& buffer : own) {
        if (found.contains(buffer))
            continue;
        buffer_state& state = found[buffer];
        state.written = {(*buffer).*writer_counters::index, buffer->nitems_written()};
        for (auto at = buffer->get_tags_begin(); at != buffer->get_tags_end(); ++at)
            state.tags.push_back(at->second);
        collect(buffer->link().get(), found);
        for (size_t i = 0; i < buffer->nreaders(); ++i) {
            buffer_reader* reader = buffer->reader(i);
            state.read[reader] = {reader->*reader_counters::index, reader->nitems_read()};
            collect(reader->link().get(), found);
        }
    }
}

void unread_items::save(const gr::block& owner)
{
    d_saved.clear();
    try {
        collect(&owner, d_saved);
    } catch (const std::bad_weak_ptr&) { // a block has been taken out and freed
        d_saved.clear();
    }
}

void unread_items::restore(const gr::block& owner)
{
    static std::mutex turns; // each block starts on a thread of its own
    const std::lock_guard lock(turns);
    const graph_state saved = std::exchange(d_saved, {});
    if (saved.empty())
        return;
    save(owner);
    const auto only_emptied = [](const auto& before, const auto& now) {
        return before.first == now.first && now.second.written.items == 0 &&
               now.first->get_mapping_type() == buffer_mapping_type::double_mapped &&
               std::ranges::equal(
                   before.second.read, now.second.read,
                   [](const auto& a, const auto& b) { return a.first == b.first; });
    };
    if (!std::ranges::equal(saved, std::exchange(d_saved, {}), only_emptied))
        return;

    for (const auto& [buffer, state] : saved) {
        (*buffer).*writer_counters::index = state.written.index;
        (*buffer).*writer_counters::items = state.written.items;
        for (const auto& [reader, read] : state.read) {
            reader->*reader_counters::index = read.index;
            reader->*reader_counters::items = read.items;
        }
        for (const tag_t& tag : state.tags)
            buffer->add_item_tag(tag);
    }
}

} // namespace gr::noncoherent
