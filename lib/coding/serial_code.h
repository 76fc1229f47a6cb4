// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/code_design.h"

#include <cstdint>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// The channel code: outer convolutional code, rate matching, interleaver, doped
/// accumulator, interleaver. A convolutional code alone leaves an error floor, because
/// the differential trellis ends with each tile; the accumulator ties the tiles together.
class serial_code
{
public:
    /// Throws if `channel_bits` cannot hold a byte.
    serial_code(const code_design& design, size_t channel_bits, int link_id);

    const code_design& design() const { return d_design; }
    size_t channel_bits() const { return d_source.size(); }
    size_t data_bytes() const { return d_data_bytes; }

    /// Steps of the outer trellis: the data, up to seven zeros, and the tail.
    size_t steps() const { return d_steps; }

    /// For each accumulator input, the outer code's bit, numbered as by rate_match().
    std::span<const int32_t> source() const { return d_source; }

    /// For each channel bit, the accumulator output.
    std::span<const int32_t> channel_order() const { return d_channel_order; }

    /// data_bytes() bytes, most significant bit first, to channel_bits() zeros and ones.
    std::vector<uint8_t> encode(std::span<const uint8_t> data) const;

private:
    code_design d_design;
    size_t d_steps;
    size_t d_data_bytes;
    std::vector<int32_t> d_source;
    std::vector<int32_t> d_channel_order;
};

} // namespace gr::noncoherent
