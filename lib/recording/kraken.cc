// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/formats.h"
#include "recording/header_fields.h"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

/// The frames of Heimdall, the KrakenSDR's firmware, as its iq_header.h lays them out.
/// Each is a header, and then a block of samples of each antenna in turn.
namespace gr::noncoherent {
namespace {

constexpr std::uint64_t kraken_header_bytes = 1024;
constexpr std::uint32_t max_kraken_channels = 32; ///< the gains that a header lists
constexpr std::uint64_t max_kraken_frames = 1 << 18;

struct kraken_frame {
    explicit kraken_frame(const std::string& header)
        : is_signal(stored_number<std::uint32_t>(header, 4) == 0),
          channels(stored_number<std::uint32_t>(header, 28)),
          length(stored_number<std::uint32_t>(header, 64)),
          index(stored_number<std::uint32_t>(header, 84)),
          bits(stored_number<std::uint32_t>(header, 100)),
          frequency(stored_number<std::uint64_t>(header, 40)),
          rate(stored_number<std::uint64_t>(header, 56)),
          milliseconds(stored_number<std::uint64_t>(header, 72))
    {
    }

    /// The decimator gives floats. Before it, samples are the RTL2832's own bytes.
    sample_type type() const { return bits == 8 ? sample_type{'u', 1} : sample_type{}; }
    std::uint64_t block_bytes() const { return length * type().bytes(); }

    bool is_sound() const
    {
        return length == 0 || (channels >= 1 && channels <= max_kraken_channels &&
                               (bits == 8 || bits == 32));
    }

    bool is_signal; ///< and not a dummy, or the noise source that calibrates
    std::uint32_t channels, length;
    std::uint32_t index; ///< counts frames of every kind; always 0 before the decimator
    std::uint32_t bits;
    double frequency, rate;
    double milliseconds; ///< on the host's clock, at the frame's end; 0 if unknown
};

/// Samples lost between two frames of signal. The index tells whether any were. It also
/// tells how many if only frames of signal are missing, which the coarser clock confirms.
std::int64_t
kraken_gap(const kraken_frame& last, const kraken_frame& next, bool others_between)
{
    const auto step = static_cast<std::int32_t>(next.index - last.index);
    if (!others_between && (step == 1 || (next.index == 0 && last.index == 0)))
        return 0;
    const std::int64_t length = next.length;
    std::int64_t gap = step > 1 && !others_between ? to_samples(step - 1, length) : 0;
    if (last.milliseconds > 0 && next.milliseconds > 0 && next.rate > 0) {
        const std::int64_t timed =
            to_samples((next.milliseconds - last.milliseconds) / 1e3, next.rate) - length;
        if (gap == 0 || std::abs(1.0 * timed - gap) > length / 2.0)
            gap = timed;
    }
    return gap == 0 ? 1 : gap;
}

/// Gathers the frames of signal into a track for each antenna.
class kraken_tracks
{
public:
    kraken_tracks(const file_range& file, const recording_options& options)
        : d_file(file),
          d_given_rate(options.sample_rate),
          d_layout(layout_of(file, "kraken"))
    {
    }

    /// Takes the frame whose samples start at `offset`, as far as every antenna has them.
    void add(const kraken_frame& frame, std::uint64_t offset)
    {
        if (!frame.is_signal || frame.length == 0) {
            d_others_between = true;
            d_left_out += frame.length > 0;
            return;
        }
        if (!d_last)
            begin(frame);
        else if (frame.channels != d_last->channels || frame.bits != d_last->bits)
            refuse_file(d_file.name, "the channels or the sample type change within it");
        else
            follow(frame);
        d_last = frame;
        d_others_between = false;

        const std::uint64_t last_block =
            offset + (frame.channels - 1) * frame.block_bytes();
        const std::uint64_t bytes = std::min(
            frame.block_bytes(), d_file.size - std::min(d_file.size, last_block));
        for (std::size_t antenna = 0; antenna < d_tracks.size(); antenna++)
            d_tracks[antenna].append(offset + antenna * frame.block_bytes(), bytes);
    }

    void warn(const std::string& text)
    {
        d_layout.info.warnings.push_back(d_file.name + ": " + text);
    }

    recording_layout finish()
    {
        if (d_tracks.empty())
            refuse_file(d_file.name,
                        d_left_out > 0
                            ? "holds only KrakenSDR calibration frames, and no signal"
                            : "holds no whole KrakenSDR header with samples after it");
        if (d_left_out > 0)
            warn(std::to_string(d_left_out) + " calibration frame(s) are left out");
        if (d_rate_changes)
            warn("the sample rate changes; the first is used");
        for (auto& antenna : d_tracks)
            d_layout.add(std::move(antenna));
        return std::move(d_layout);
    }

private:
    double rate() const { return d_layout.info.sample_rate.value_or(1); }

    void begin(const kraken_frame& frame)
    {
        d_tracks.assign(frame.channels, {d_file, frame.type(), 1});
        d_layout.set_rate(d_file.name, stated_hertz(frame.rate), d_given_rate);
        d_capture.frequency = stated_hertz(frame.frequency);
        if (frame.milliseconds > 0)
            d_capture.time =
                timestamp{}.plus(frame.milliseconds / 1e3).plus(-(frame.length / rate()));
        d_layout.add(d_capture);
    }

    void follow(const kraken_frame& frame)
    {
        const kraken_frame last = d_last.value_or(frame);
        d_rate_changes = d_rate_changes || frame.rate != last.rate;
        d_capture.start = d_tracks[0].samples;
        d_capture.gap = kraken_gap(last, frame, d_others_between);
        d_capture.time =
            d_capture.time.plus((1.0 * last.length + d_capture.gap) / rate());
        d_capture.frequency = stated_hertz(frame.frequency);
        d_layout.add(d_capture);
    }

    file_range d_file;
    double d_given_rate;
    recording_layout d_layout;
    std::vector<track> d_tracks;
    std::optional<kraken_frame> d_last;
    recording_capture d_capture; ///< as if one started with the last frame
    std::uint64_t d_left_out = 0;
    bool d_others_between = false, d_rate_changes = false;
};

} // namespace

bool is_kraken(std::string_view head)
{
    return stored_number<std::uint32_t>(head, 0) == 0x2BF7B95A;
}

recording_layout parse_kraken(const file_range& file, const recording_options& options)
{
    kraken_tracks tracks(file, options);
    std::uint64_t at = 0;
    for (std::uint64_t count = 0; at < file.size; count++) {
        if (count == max_kraken_frames)
            refuse_file(file.name, "has more frames than the limit of " +
                                       std::to_string(max_kraken_frames));
        const std::string header = file.bytes(at, kraken_header_bytes);
        const kraken_frame frame(header);
        if (at == 0 && !frame.is_sound())
            refuse_file(file.name, "its KrakenSDR header gives " +
                                       std::to_string(frame.channels) + " channels of " +
                                       std::to_string(frame.bits) +
                                       " bits; there can be 1 to 32, of 8 or 32 bits");
        if (header.size() < kraken_header_bytes || !is_kraken(header) ||
            !frame.is_sound()) {
            tracks.warn("the header at byte " + std::to_string(at) +
                        " is damaged or truncated; what follows is left out");
            break;
        }
        tracks.add(frame, at + kraken_header_bytes);
        at += kraken_header_bytes + frame.channels * frame.block_bytes();
    }
    if (at > file.size)
        tracks.warn("is truncated within its last frame");
    return tracks.finish();
}

} // namespace gr::noncoherent
