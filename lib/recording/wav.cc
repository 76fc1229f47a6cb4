// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/formats.h"
#include "recording/header_fields.h"
#include "recording/riff_file.h"
#include "recording/timestamp.h"
#include "recording/xml_fields.h"
#include "support/text_encoding.h"

#include <array>
#include <cmath>
#include <complex>
#include <cstdint>
#include <cstdio>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace gr::noncoherent {
namespace {

/// The fmt chunk: WAVEFORMATEX, or WAVEFORMATEXTENSIBLE.
struct wav_format {
    enum { pcm = 1, floating = 3, extensible = 0xFFFE };

    wav_format(const std::string& chunk, bool big_endian)
    {
        const auto field = [&](std::size_t offset) {
            return stored_number<std::uint16_t>(chunk, offset, big_endian);
        };
        tag = field(0);
        channels = field(2);
        rate = stored_number<std::uint32_t>(chunk, 4, big_endian);
        block_bytes = field(12);
        bits = valid_bits = field(14);
        if (tag == extensible) {
            valid_bits = field(18);
            // The first field of a GUID. Some writers of RIFX leave it little-endian.
            const auto code = stored_number<std::uint32_t>(chunk, 24, big_endian);
            tag = code <= UINT16_MAX ? code : stored_number<std::uint16_t>(chunk, 24);
        }
    }

    bool has_24_bits_in_32() const
    {
        return tag == pcm && (bits == 24 || valid_bits == 24) &&
               block_bytes == 4 * channels;
    }

    std::uint32_t tag, channels, rate, block_bytes, bits, valid_bits;
};

sample_type wav_type(const std::string& name, const wav_format& format, bool big_endian)
{
    const int width =
        format.has_24_bits_in_32() ? 4 : static_cast<int>(format.bits + 7) / 8;
    if (format.tag == wav_format::pcm && width >= 1 && width <= 4)
        return width == 1 ? sample_type{'u', 1} : sample_type{'i', width, big_endian};
    if (format.tag == wav_format::floating && (width == 4 || width == 8))
        return {'f', width, big_endian};
    if (format.tag == wav_format::pcm || format.tag == wav_format::floating)
        refuse_file(name, "has samples of " + std::to_string(format.bits) +
                              " bits; integers can have 8 to 32, and floats 32 or 64");
    refuse_file(name, "holds compressed audio; I and Q need PCM or floating point");
}

/// The low 24 bits of words that were converted whole.
std::complex<float> from_low_24_bits(std::complex<float> stored)
{
    const auto wrapped = [](float x) { return x >= 1 ? x - 2 : x; };
    return {wrapped(256 * stored.real()), wrapped(256 * stored.imag())};
}

/// The specification puts 24 bits at the top of a word. ALSA puts them at the bottom,
/// under their sign or under zeros, with the same header. Only the samples can tell.
void align_24_bits(track& samples, const file_range& data, const wav_format& format)
{
    const std::string bytes = spread_blocks(data);
    bool low_is_clear = true, high_is_clear = true, high_is_sign = true;
    for (std::size_t at = 0; at + 4 <= bytes.size(); at += 4) {
        const auto word = stored_number<std::int32_t>(bytes, at, samples.type.big_endian);
        low_is_clear = low_is_clear && (word & 0xFF) == 0;
        high_is_clear = high_is_clear && word >> 24 == 0;
        high_is_sign = high_is_sign && (word >> 23 == 0 || word >> 23 == -1);
    }
    // Weak samples at the top also lie under their sign, and stronger ones may follow.
    if (high_is_sign ? !low_is_clear : high_is_clear)
        samples.restore = from_low_24_bits;
    else if (!low_is_clear && format.bits == 24)
        refuse_file(data.name, "has 24 bits in words of 32, but neither their high byte "
                               "nor their low one is padding");
}

/// SpectraVue's auxi chunk, which most SDR programs copy, starts with the Windows
/// SYSTEMTIMEs of the start and the end, and the frequency. SDR Console's is XML.
void read_auxi(const std::string& name,
               const std::string& chunk,
               recording_layout& layout)
{
    if (as_utf8(chunk).starts_with('<')) {
        try {
            xml_fields fields = parse_xml(name + "(auxi)", chunk);
            const auto value = [&](const std::string& attribute) {
                return written_number(fields["SDR-XML-Root/Definition@" + attribute]);
            };
            layout.set_start(timestamp{}.plus(value("UTCSeconds").value_or(0)),
                             stated_hertz(value("RadioCenterFreq")));
        } catch (const std::invalid_argument& error) {
            layout.info.warnings.push_back(std::string(error.what()) + "; it is ignored");
        }
    } else if (chunk.size() >= 36) {
        const auto part = [&](std::size_t index) -> unsigned {
            return stored_number<std::uint16_t>(chunk, 2 * index);
        };
        std::array<char, 64> text{};
        std::snprintf(text.data(), text.size(), "%04u-%02u-%02uT%02u:%02u:%02u.%03u",
                      part(0), part(1), part(3), part(4), part(5), part(6), part(7));
        const auto date = parse_datetime(text.data());
        layout.set_start(date ? date->time : timestamp{},
                         stated_hertz(stored_number<std::uint32_t>(chunk, 32)));
    }
}

} // namespace

bool is_wav(std::string_view head)
{
    if (head.size() < 28)
        return false;
    const std::string_view mark = head.substr(0, 4);
    if (mark == "riff")
        return head.substr(24, 4) == "wave";
    return (mark == "RIFF" || mark == "RIFX" || mark == "RF64" || mark == "BW64") &&
           head.substr(8, 4) == "WAVE";
}

recording_layout parse_wav(const file_range& file, const recording_options& options)
{
    const riff_file riff(file);
    const std::string format_chunk = riff.content("fmt ");
    if (format_chunk.size() < 16)
        refuse_file(file.name, "is not a WAV file that can be read: it has no fmt chunk");
    const wav_format format(format_chunk, riff.big_endian());
    const sample_type type = wav_type(file.name, format, riff.big_endian());
    if (format.channels == 0 || format.channels % 2 != 0)
        refuse_file(file.name, "has " + std::to_string(format.channels) +
                                   " channel(s), but each antenna needs two: I and Q");

    recording_layout layout = layout_of(file, "wav");
    layout.set_rate(file.name, stated_hertz(format.rate), options.sample_rate);
    read_auxi(file.name, riff.content("auxi"), layout);
    track samples(file, type, static_cast<int>(format.channels / 2));
    if (format.block_bytes != samples.stride())
        layout.info.warnings.push_back(
            file.name + ": its header gives " + std::to_string(format.block_bytes) +
            " bytes to a sample, but the channels and bits make " +
            std::to_string(samples.stride()) + ", which is used");

    const std::uint64_t start = riff.data().start, present = file.size - start;
    std::uint64_t bytes = riff.data().bytes;
    if (riff.data_goes_on() && present - bytes >= samples.stride()) {
        layout.info.warnings.push_back(samples.miscount_warning(bytes, present));
        bytes = present - present % samples.stride();
    }
    if (format.has_24_bits_in_32())
        align_24_bits(samples, file.part(start, bytes), format);
    layout.add_counted(std::move(samples), start, bytes);
    return layout;
}

} // namespace gr::noncoherent
