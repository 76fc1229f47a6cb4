// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_sink.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <unistd.h>

#include <tuple>

namespace gr::noncoherent {

namespace {

/// How far a live decoder has fallen behind.
enum class backlog {
    none,
    growing,  ///< half its input buffer waits: do less on each frame
    critical, ///< the buffer is about to block the radio: skip a frame
};

/// @param waiting  items on the block's input
/// @param normal   as many as it takes at once, which are never a backlog
backlog backlog_of(const gr::block& decoder, int waiting, int normal)
{
    const int capacity = decoder.detail()->input(0)->max_possible_items_available();
    if (waiting <= normal || 2 * waiting <= capacity)
        return backlog::none;
    const bool full = capacity - waiting < decoder.output_multiple();
    return full || 4 * waiting > 3 * capacity ? backlog::critical : backlog::growing;
}

} // namespace

void frame_outcome::add_to(decoder_statistics& counts) const
{
    ++counts.frames;
    counts.frames_ok += ok ? 1 : 0;
    counts.frames_hurried += hurried && !ok ? 1 : 0;
    counts.iterations += iterations;
    counts.snr_db = to_db(snr);
    counts.mean_snr_db += (counts.snr_db - counts.mean_snr_db) / counts.frames;
}

frame_sink::frame_sink(const waveform& format, size_t users, bool live, int batch)
    : d_window(format.frame_symbols()),
      d_batch(batch),
      d_frame_size(d_window * format.settings().carriers),
      d_live(live),
      d_reassemblers(users)
{
    set_output_multiple(d_window);
}

decoder_statistics frame_sink::counts() const
{
    const std::lock_guard lock(d_counts_mutex);
    return d_counts;
}

long frame_sink::frames_to_buffer() const
{
    // Frames must be able to wait for a whole batch; live, also through a stall of the
    // host.
    const long frame_bytes =
        sizeof(cfloat) * input_signature()->max_streams() * d_frame_size;
    return std::min<long>(2 * d_batch + (d_live ? 48 : 2),
                          std::max(4L, (64L << 20) / frame_bytes));
}

bool frame_sink::start()
{
#ifdef __linux__
    // When the cores are all busy, the radio and the synchroniser must come first. Frames
    // then wait here, where they can be shed. On Linux this affects only the block's
    // thread, which ends with the run, and those that it starts.
    if (d_live)
        std::ignore = nice(8);
#endif
    return true;
}

int frame_sink::work(int items, gr_vector_const_void_star& inputs, gr_vector_void_star&)
{
    const backlog load =
        d_live ? backlog_of(*this, items, d_window * d_batch) : backlog::none;
    if (load == backlog::critical) {
        d_log.warn(
            "the CPU cannot keep up, so frames are being skipped; lower the sample rate");
        const std::lock_guard lock(d_counts_mutex);
        ++d_counts.frames_shed;
        return d_window;
    }

    // One batch to a call, so that its room is soon free.
    std::vector<std::vector<const cfloat*>> frames(std::min(items / d_window, d_batch));
    for (size_t f = 0; f < frames.size(); ++f)
        frames[f] = advanced(planes_of(inputs), f * d_frame_size);
    decode(frames, load == backlog::growing);
    return frames.size() * d_window;
}

dictionary frame_sink::count(const frame_outcome& outcome, size_t frame)
{
    if (outcome.hurried && !outcome.ok)
        d_log.warn("the CPU is falling behind, so weak frames are given up early");
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, frame * d_window, frame * d_window + 1, d_frame_key);
    const bool tagged = !tags.empty() && is_dictionary(tags[0].value);

    const std::lock_guard lock(d_counts_mutex);
    outcome.add_to(d_counts);
    return dictionary(tagged ? tags[0].value : pmt::make_dict())
        .add("crc_ok", outcome.ok)
        .add("frames", d_counts.frames)
        .add("frames_ok", d_counts.frames_ok);
}

pmt::pmt_t
frame_sink::reassemble(size_t user, byte_view content, const pmt::pmt_t& metadata)
{
    const auto packet = d_reassemblers[user].add(content);
    if (!packet)
        return nullptr;
    const std::lock_guard lock(d_counts_mutex);
    ++d_counts.packets;
    return make_pdu(metadata, *packet);
}

pmt::pmt_t frame_sink::add_port(const std::string& name)
{
    message_port_register_out(pmt::mp(name));
    return pmt::mp(name);
}

std::vector<pmt::pmt_t> frame_sink::add_packet_ports()
{
    std::vector<pmt::pmt_t> ports(d_reassemblers.size());
    for (size_t user = 0; user < ports.size(); ++user)
        ports[user] = add_port(user_port("packets", user, ports.size()));
    return ports;
}

} // namespace gr::noncoherent
