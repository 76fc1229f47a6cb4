// SPDX-License-Identifier: GPL-3.0-or-later
// Sources: ofdm/header.cc support/bytes.cc support/require.cc
// Soft bits from anyone, through the header's decoder and its parser.
#include "ofdm/header.h"
#include "ofdm/preamble.h"

#include <algorithm>
#include <array>
#include <cstdlib>

using namespace gr::noncoherent;

/// The first five bytes are also sent as a proper header, since a fuzzer cannot guess a
/// check. The rest are soft bits, which disturb its codeword.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    if (size < 5)
        return 0;
    const frame_header sent{data[0] % 8,
                            data[1] % 64 + 1,
                            2 << data[0] / 64,
                            data[2] % 16,
                            data[2] / 16 * 256 + data[3],
                            data[4]};
    const auto coded = header_code::encode(sent.pack());
    std::array<float, header_code::coded_bits> soft{};
    for (size_t i = 0; i < soft.size(); ++i)
        soft[i] = (coded[i] ? -10.0f : 10.0f) +
                  (5 + i < size ? static_cast<float>(data[5 + i] - 128) : 0);

    const auto header = frame_header::unpack(header_code::decode(soft));
    if (size == 5 && header != sent)
        std::abort();
    if (header && (header->rows < 1 || header->rows > frame_header::max_rows ||
                   header_rate_index(header->code_rate()) != header->rate))
        std::abort();
    return 0;
}
