// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/sample_type.h"

#include "kernels/deinterleave.h"
#include "recording/input_file.h"
#include "support/json_file.h"

#include <boost/endian/conversion.hpp>
#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cctype>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <utility>

namespace gr::noncoherent {
namespace {

void swap_byte_order(std::span<char> stored, int width)
{
    const auto count = static_cast<unsigned>(stored.size() / width);
    if (width == 2)
        volk_16u_byteswap(reinterpret_cast<std::uint16_t*>(stored.data()), count);
    else if (width == 3)
        for (std::size_t at = 0; at < stored.size(); at += 3)
            std::swap(stored[at], stored[at + 2]);
    else if (width == 4)
        volk_32u_byteswap(reinterpret_cast<std::uint32_t*>(stored.data()), count);
    else if (width == 8)
        volk_64u_byteswap(reinterpret_cast<std::uint64_t*>(stored.data()), count);
}

/// Subtracting half the range from an unsigned number flips its top bit.
template <typename Unsigned>
void remove_offset(Unsigned* values, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        values[i] ^= Unsigned{1} << (8 * sizeof(Unsigned) - 1);
}

void convert_to_floats(sample_type type, void* stored, float* out, unsigned count)
{
    if (type.kind == 'f' && type.width == 4) {
        std::memcpy(out, stored, count * sizeof(float));
    } else if (type.kind == 'f') {
        volk_64f_convert_32f(out, static_cast<double*>(stored), count);
    } else if (type.width == 1) {
        if (type.kind == 'u')
            remove_offset(static_cast<std::uint8_t*>(stored), count);
        const auto* bytes = static_cast<const std::int8_t*>(stored);
        std::transform(bytes, bytes + count, out,
                       [](std::int8_t x) { return x * 0x1p-7F; });
    } else if (type.width == 2) {
        if (type.kind == 'u')
            remove_offset(static_cast<std::uint16_t*>(stored), count);
        volk_16i_s32f_convert_32f(out, static_cast<std::int16_t*>(stored), 0x1p15F,
                                  count);
    } else if (type.width == 3) {
        const auto* bytes = static_cast<const unsigned char*>(stored);
        for (unsigned i = 0; i < count; i++, bytes += 3)
            out[i] =
                0x1p-23F *
                boost::endian::endian_load<std::int32_t, 3, boost::endian::order::native>(
                    bytes);
    } else {
        if (type.kind == 'u')
            remove_offset(static_cast<std::uint32_t*>(stored), count);
        volk_32i_s32f_convert_32f(out, static_cast<std::int32_t*>(stored), 0x1p31F,
                                  count);
    }
}

} // namespace

sample_type sample_type::parse(const std::string& owner, const std::string& name)
{
    std::string lower = name;
    for (char& letter : lower)
        letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    const bool big_endian = lower.ends_with("_be");
    if (big_endian || lower.ends_with("_le"))
        lower.resize(lower.size() - 3);
    if (lower.starts_with("sc") || lower.starts_with("cs"))
        lower.replace(0, 2, "ci");
    else if (lower.starts_with("fc"))
        lower.replace(0, 2, "cf");

    for (const std::string known :
         {"cf32", "cf64", "ci32", "ci24", "ci16", "ci8", "cu32", "cu16", "cu8"}) {
        const int width = std::stoi(known.substr(2)) / 8;
        if (lower == known)
            return {known[1], width, big_endian && width > 1};
    }
    if (lower.starts_with("rf") || lower.starts_with("ri") || lower.starts_with("ru"))
        refuse_file(owner, "datatype '" + printable(name) +
                               "' is real-valued; complex (I and Q) samples are needed");
    refuse_file(
        owner,
        "unknown datatype '" + printable(name) +
            "'; known are cf32, cf64, ci32, ci24, ci16, cu32 and cu16, each with _le "
            "or _be, and ci8 and cu8");
}

std::string sample_type::name() const
{
    std::string stem = std::string{'c', kind} + std::to_string(8 * width);
    if (width == 1)
        return stem;
    return stem + (big_endian ? "_be" : "_le");
}

void unpack_samples(sample_type type,
                    std::span<char> stored,
                    std::span<std::complex<float>* const> channels,
                    std::size_t offset,
                    std::vector<std::complex<float>>& scratch)
{
    if (type.big_endian != (std::endian::native == std::endian::big))
        swap_byte_order(stored, type.width);

    const std::size_t total = stored.size() / type.bytes();
    const std::size_t stride = channels.size();
    if (stride == 1)
        return convert_to_floats(type, stored.data(),
                                 reinterpret_cast<float*>(channels[0] + offset),
                                 2 * total);
    const char* converted = stored.data();
    if (type.kind != 'f' || type.width != 4) {
        scratch.resize(std::max(scratch.size(), total));
        convert_to_floats(type, stored.data(), reinterpret_cast<float*>(scratch.data()),
                          2 * total);
        converted = reinterpret_cast<const char*>(scratch.data());
    }
    kernels::deinterleave(converted, total / stride, channels, offset);
}

std::size_t pack_samples(sample_type type,
                         std::span<const std::complex<float>* const> channels,
                         std::size_t offset,
                         std::span<char> stored)
{
    static_assert(std::endian::native == std::endian::little,
                  "samples are written as they are");
    std::size_t clipped = 0;
    const auto to_short = [&](float value) {
        const float steps = std::isnan(value) ? 0 : std::rint(value * 0x1p15F);
        const float held = std::clamp<float>(steps, INT16_MIN, INT16_MAX);
        clipped += held != steps;
        return static_cast<std::int16_t>(held);
    };
    const std::size_t stride = channels.size() * type.bytes();
    for (std::size_t c = 0; c < channels.size(); c++) {
        const std::complex<float>* in = channels[c] + offset;
        for (std::size_t at = c * type.bytes(); at < stored.size(); at += stride, in++) {
            if (type.kind == 'f') {
                std::memcpy(&stored[at], in, sizeof *in);
            } else {
                const std::array pair{to_short(in->real()), to_short(in->imag())};
                std::memcpy(&stored[at], pair.data(), sizeof pair);
            }
        }
    }
    return clipped;
}

} // namespace gr::noncoherent
