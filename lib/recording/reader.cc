// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/formats.h"
#include "support/require.h"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cmath>
#include <complex>
#include <cstdint>
#include <cstring>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// Stored samples are converted in pieces of this size, which stay in the L2 cache.
constexpr std::size_t read_chunk_bytes = std::size_t{64} << 10;

/// How far one pipe may run ahead of another. A writer that feeds several in turn, in
/// larger blocks than this, would wait for the reader while the reader waits for it.
constexpr std::size_t pipe_backlog_bytes = std::size_t{4} << 20;

/// Bytes taken from a pipe and not yet converted.
struct pipe_backlog {
    std::vector<char> bytes;
    std::size_t used = 0;
    bool closed = false;

    std::size_t size() const { return bytes.size() - used; }
};

class layout_reader final : public recording_reader
{
public:
    explicit layout_reader(recording_layout layout)
        : d_tracks(std::move(layout.tracks)),
          d_info(std::move(layout.info)),
          d_backlogs(d_tracks.size()),
          d_stored(read_chunk_bytes)
    {
        for (const auto& each : d_tracks)
            d_chunk = std::min(d_chunk, read_chunk_bytes / each.stride());
    }

    const recording_info& info() const override { return d_info; }
    std::uint64_t position() const override { return d_position; }

    bool at_end() const override
    {
        for (std::size_t t = 0; t < d_tracks.size(); t++)
            if (is_spent(t))
                return true;
        return false;
    }

    void seek(std::uint64_t sample) override
    {
        require_position(d_tracks[0].data.name, d_info, sample);
        d_position = sample;
    }

    std::size_t read(std::complex<float>* const* antennas, std::size_t count) override
    {
        std::size_t done = 0;
        while (done < count && !at_end())
            done += read_ready(antennas, done, count - done, -1);
        return done;
    }

    std::size_t read_some(std::complex<float>* const* antennas,
                          std::size_t count,
                          double timeout) override
    {
        require_range("timeout", timeout, 0, 1e6);
        return read_ready(antennas, 0, count, static_cast<int>(std::ceil(timeout * 1e3)));
    }

private:
    bool is_pipe(std::size_t t) const { return d_tracks[t].data.file->is_pipe(); }

    /// Samples that track `t` can give without waiting.
    std::uint64_t ready(std::size_t t) const
    {
        return is_pipe(t) ? d_backlogs[t].size() / d_tracks[t].stride()
                          : d_tracks[t].samples - d_position;
    }

    std::uint64_t ready_on_all() const
    {
        std::uint64_t least = ready(0);
        for (std::size_t t = 1; t < d_tracks.size(); t++)
            least = std::min(least, ready(t));
        return least;
    }

    bool is_spent(std::size_t t) const
    {
        return ready(t) == 0 && (!is_pipe(t) || d_backlogs[t].closed);
    }

    std::size_t read_ready(std::complex<float>* const* antennas,
                           std::size_t offset,
                           std::size_t count,
                           int timeout_ms)
    {
        if (at_end())
            return 0;
        if (ready_on_all() == 0)
            wait_for_pipes(timeout_ms);
        count = std::min<std::uint64_t>(count, ready_on_all());
        for (std::size_t done = 0; done < count; done += d_chunk)
            read_chunk(antennas, offset + done, std::min(d_chunk, count - done));
        if (!d_info.samples && at_end())
            report_end_of_pipes();
        return count;
    }

    void read_chunk(std::complex<float>* const* antennas,
                    std::size_t offset,
                    std::size_t count)
    {
        for (std::size_t t = 0; t < d_tracks.size(); t++) {
            auto& each = d_tracks[t];
            const std::span stored(d_stored.data(), count * each.stride());
            if (is_pipe(t)) {
                auto& backlog = d_backlogs[t];
                confirm_type(each, {&backlog.bytes[backlog.used], backlog.size()});
                std::memcpy(stored.data(), &backlog.bytes[backlog.used], stored.size());
                backlog.used += stored.size();
            } else if (each.decoder) {
                each.decoder->read(d_position, stored);
            } else {
                fetch(each, stored);
                confirm_type(each, {stored.data(), stored.size()});
            }
            const std::span channels(antennas, each.channels);
            unpack_samples(each.type, stored, channels, offset, d_scratch);
            if (each.restore)
                for (std::complex<float>* channel : channels)
                    std::transform(channel + offset, channel + offset + count,
                                   channel + offset, each.restore);
            antennas += each.channels;
        }
        d_position += count;
    }

    void confirm_type(track& each, std::string_view bytes) const
    {
        if (each.type_is_assumed && d_position == 0)
            refuse_containers(each.data.name, bytes);
        if (each.type_is_assumed &&
            confirm_cf32(each.data.name, bytes.substr(0, read_chunk_bytes)))
            each.type_is_assumed = false;
    }

    /// Fills `stored` from the extents of a file, starting at the current position.
    void fetch(track& each, std::span<char> stored)
    {
        std::uint64_t position = d_position;
        auto next = std::partition_point(
            each.extents.begin(), each.extents.end(),
            [&](const track::extent& extent) { return extent.start <= position; });
        for (auto extent = next - 1; !stored.empty(); extent++) {
            next = extent + 1;
            const auto end = next == each.extents.end() ? each.samples : next->start;
            const auto bytes =
                std::min<std::uint64_t>(stored.size(), (end - position) * each.stride());
            const auto offset =
                extent->offset + (position - extent->start) * each.stride();
            each.data.file->read_at(each.data.offset + offset, stored.first(bytes));
            if (each.hash) {
                const bool is_last = position + bytes / each.stride() == each.samples;
                each.hash->follow(is_last ? UINT64_MAX : offset + bytes, d_info.warnings);
            }
            stored = stored.subspan(bytes);
            position = end;
        }
    }

    /// Takes what any pipe has. A FIFO that has had no writer yet is idle to poll(),
    /// though read() would call it closed.
    void wait_for_pipes(int timeout_ms)
    {
        std::vector<pollfd> waits;
        for (std::size_t t = 0; t < d_tracks.size(); t++) {
            const bool wanted = is_pipe(t) && !d_backlogs[t].closed &&
                                d_backlogs[t].size() < pipe_backlog_bytes;
            waits.push_back(
                {wanted ? d_tracks[t].data.file->descriptor() : -1, POLLIN, 0});
        }
        if (::poll(waits.data(), waits.size(), timeout_ms) < 0 && errno != EINTR)
            refuse_file(d_tracks[0].data.name, std::strerror(errno));

        for (std::size_t t = 0; t < d_tracks.size(); t++) {
            if (waits[t].revents == 0)
                continue;
            const auto got = ::read(waits[t].fd, d_stored.data(), d_stored.size());
            if (got < 0 && errno != EINTR && errno != EAGAIN)
                refuse_file(d_tracks[t].data.name, std::strerror(errno));
            auto& [bytes, used, closed] = d_backlogs[t];
            if (used >= bytes.size() / 2) {
                bytes.erase(bytes.begin(), bytes.begin() + used);
                used = 0;
            }
            if (got > 0) {
                const auto skipped = std::min<std::uint64_t>(d_tracks[t].unskipped, got);
                d_tracks[t].unskipped -= skipped;
                bytes.insert(bytes.end(), d_stored.begin() + skipped,
                             d_stored.begin() + got);
            }
            closed = got == 0;
        }
    }

    void report_end_of_pipes()
    {
        for (std::size_t t = 0; t < d_tracks.size(); t++) {
            const auto& each = d_tracks[t];
            if (is_spent(t) && d_position == 0)
                refuse_file(each.data.name, "holds no samples");
            if (is_spent(t) && d_backlogs[t].size() > 0)
                d_info.warnings.push_back(each.truncation_warning(d_backlogs[t].size()));
            if (ready(t) > 0)
                d_info.warnings.push_back(
                    "channels of unequal length: " + each.data.name + " is cut to " +
                    std::to_string(d_position) + " samples");
        }
    }

    std::vector<track> d_tracks;
    recording_info d_info;
    std::vector<pipe_backlog> d_backlogs; ///< one per track; unused for files
    std::vector<char> d_stored;
    std::vector<std::complex<float>> d_scratch;
    std::size_t d_chunk = read_chunk_bytes; ///< in samples
    std::atomic<std::uint64_t> d_position = 0;
};

} // namespace

recording_reader::sptr recording_reader::open(const std::vector<std::string>& paths,
                                              const recording_options& options)
{
    require(!paths.empty(), "paths must name at least one recording");
    require_range("num_antennas", options.num_antennas, 0, max_antennas);
    if (options.sample_rate != 0)
        require_range("sample_rate", options.sample_rate, 1, max_recorded_hertz);
    if (!options.layout.empty())
        require_choice("layout", options.layout, {"interleaved", "planar"});
    return tune_recording(
        std::make_shared<layout_reader>(locate_recording(paths, options)), options);
}

} // namespace gr::noncoherent
