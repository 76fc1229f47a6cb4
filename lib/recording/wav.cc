// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/formats.h"
#include "support/json_file.h"

#include <boost/endian/conversion.hpp>
#include <sndfile.h>

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>

/// libsndfile reads the header. The samples are then read where they lie, since it would
/// stop at a length that a killed recorder never brought up to date.
namespace gr::noncoherent {
namespace {

/// A file_range as libsndfile's virtual file.
struct wav_cursor {
    const file_range& file;
    sf_count_t position = 0;

    static wav_cursor& of(void* self) { return *static_cast<wav_cursor*>(self); }
    static sf_count_t length(void* self) { return of(self).file.size; }
    static sf_count_t tell(void* self) { return of(self).position; }

    static sf_count_t seek(sf_count_t offset, int whence, void* self)
    {
        const sf_count_t origin = whence == SEEK_CUR   ? tell(self)
                                  : whence == SEEK_END ? length(self)
                                                       : 0;
        return of(self).position = origin + std::clamp<sf_count_t>(offset, -origin,
                                                                   length(self) - origin);
    }

    static sf_count_t read(void* to, sf_count_t count, void* self)
    try {
        const std::string bytes = of(self).file.bytes(tell(self), count);
        of(self).position += bytes.size();
        return bytes.copy(static_cast<char*>(to), bytes.size());
    } catch (const std::invalid_argument&) {
        return 0; // an exception cannot pass through C
    }
};

sample_type wav_type(const std::string& name, int format, bool big_endian)
{
    switch (format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_PCM_U8:
        return {'u', 1};
    case SF_FORMAT_PCM_16:
        return {'i', 2, big_endian};
    case SF_FORMAT_PCM_24:
        return {'i', 3, big_endian};
    case SF_FORMAT_PCM_32:
        return {'i', 4, big_endian};
    case SF_FORMAT_FLOAT:
        return {'f', 4, big_endian};
    case SF_FORMAT_DOUBLE:
        return {'f', 8, big_endian};
    default:
        refuse_file(name, "holds compressed audio; I and Q need PCM or floating point");
    }
}

/// The length that the header gives the samples from `start` on. libsndfile's figure for
/// it will do except in W64, where it counts whatever chunks follow.
std::uint64_t
counted_bytes(const file_range& file, std::uint64_t start, std::uint64_t figure)
{
    constexpr std::uint64_t chunk_header = 24; // a GUID, and a length that includes both
    if (file.bytes(0, 4) != "riff" || start < chunk_header)
        return figure;
    const std::string field = file.bytes(start - 8, 8);
    const std::uint64_t length = boost::endian::load_little_u64(
        reinterpret_cast<const unsigned char*>(field.data()));
    return length - std::min(length, chunk_header);
}

/// Whether nothing but padding or another chunk follows the samples that end at `end`.
bool samples_end_at(const file_range& file, std::uint64_t end)
{
    const bool is_w64 = file.bytes(0, 4) == "riff";
    const std::uint64_t alignment = is_w64 ? 8 : 2, name_bytes = is_w64 ? 16 : 4;
    end += (alignment - end % alignment) % alignment;
    const std::string next = file.bytes(end, name_bytes + 4);
    if (next.size() < name_bytes + 4)
        return next.empty();
    const auto* field = reinterpret_cast<const unsigned char*>(&next[name_bytes]);
    const std::uint64_t length = file.bytes(0, 4) == "RIFX"
                                     ? boost::endian::load_big_u32(field)
                                     : boost::endian::load_little_u32(field);
    return length <= file.size - end &&
           std::all_of(next.begin(), next.begin() + 4,
                       [](char letter) { return letter >= ' ' && letter <= '~'; });
}

} // namespace

bool is_wav(const file_range& file)
{
    const std::string head = file.bytes(0, 28);
    if (head.size() < 28)
        return false;
    const std::string mark = head.substr(0, 4);
    return mark == "riff" ? head.ends_with("wave")
                          : (mark == "RIFF" || mark == "RIFX" || mark == "RF64") &&
                                head.substr(8, 4) == "WAVE";
}

recording_layout parse_wav(const file_range& file, const recording_options& options)
{
    wav_cursor cursor{file};
    SF_VIRTUAL_IO io{wav_cursor::length, wav_cursor::seek, wav_cursor::read, nullptr,
                     wav_cursor::tell};
    SF_INFO header{};
    const std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> sound(
        sf_open_virtual(&io, SFM_READ, &header, &cursor), sf_close);
    if (!sound)
        refuse_file(file.name, "is not a WAV file that can be read: " +
                                   printable(sf_strerror(nullptr), 200));
    const sample_type type =
        wav_type(file.name, header.format, file.bytes(0, 4) == "RIFX");
    if (header.channels % 2 != 0)
        refuse_file(file.name, "has " + std::to_string(header.channels) +
                                   " channel(s), but each antenna needs two: I and Q");
    sf_seek(sound.get(), 0, SEEK_SET);
    const std::uint64_t start = cursor.position;

    recording_layout layout = layout_of(file, "wav");
    layout.set_rate(file.name, header.samplerate, options.sample_rate);
    track samples(file, type, header.channels / 2);
    const std::uint64_t present = file.size - start;
    const std::uint64_t claimed =
        counted_bytes(file, start, header.frames * samples.stride());
    std::uint64_t bytes = std::min(claimed, present);
    if (present - bytes >= samples.stride() && !samples_end_at(file, start + bytes)) {
        layout.info.warnings.push_back(file.name + ": its header counts " +
                                       std::to_string(bytes / samples.stride()) +
                                       " samples, as if the recorder was killed; all " +
                                       std::to_string(present / samples.stride()) +
                                       " are read");
        bytes = present;
    }
    samples.append(start, bytes);
    layout.add(std::move(samples));
    return layout;
}

} // namespace gr::noncoherent
