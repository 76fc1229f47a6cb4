// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/formats.h"
#include "recording/header_fields.h"
#include "support/bytes.h"

#include <complex>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

/// SDRangel's .sdriq, as its FileRecord::Header lays it out: the rate, the frequency, the
/// time, the bits of a sample, a filler, and the CRC-32 of those.
namespace gr::noncoherent {
namespace {

constexpr std::size_t sdriq_checked_bytes = 28, sdriq_header_bytes = 32;

std::uint32_t sdriq_bits(std::string_view head)
{
    return stored_number<std::uint32_t>(head, 20);
}

} // namespace

bool is_sdriq(std::string_view head)
{
    return head.size() >= sdriq_header_bytes &&
           (sdriq_bits(head) == 16 || sdriq_bits(head) == 24) &&
           stored_number<std::uint32_t>(head, sdriq_checked_bytes) ==
               checksum({reinterpret_cast<const std::uint8_t*>(head.data()),
                         sdriq_checked_bytes});
}

recording_layout parse_sdriq(const file_range& file, const recording_options& options)
{
    const std::string head = file.bytes(0, sdriq_header_bytes);
    if (!is_sdriq(head))
        refuse_file(
            file.name,
            "its SDRangel header is damaged; to read the samples without it, give "
            "--skip-bytes 32 and --format ci16_le, or ci32_le for 24 bits");
    recording_layout layout = layout_of(file, "sdriq");
    layout.set_rate(file.name, stated_hertz(stored_number<std::uint32_t>(head, 0)),
                    options.sample_rate);
    // Older releases count seconds, and newer ones milliseconds. 10^11 of those is 1973,
    // and of these the year 5138.
    const auto time = stored_number<std::uint64_t>(head, 12);
    layout.set_start(time < 100'000'000'000 ? timestamp{time}
                                            : timestamp{time / 1000, time % 1000 / 1e3},
                     stated_hertz(stored_number<std::uint64_t>(head, 4)));

    track samples(file, {'i', sdriq_bits(head) == 16 ? 2 : 4}, 1);
    if (sdriq_bits(head) == 24)
        samples.restore = [](std::complex<float> stored) { return stored * 256.0F; };
    if (const auto rest = samples.append(sdriq_header_bytes, file.size))
        layout.info.warnings.push_back(samples.truncation_warning(rest));
    layout.add(std::move(samples));
    return layout;
}

} // namespace gr::noncoherent
