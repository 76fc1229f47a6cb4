// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/serial_code.h"

#include <volk/volk_alloc.hh>

#include <cstdint>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// Stands in for a serial_decoder on a strong frame, in a small part of its time. It
/// decodes the outer code alone, by max-log on bytes. The few channel bits that carry the
/// accumulator's state count as erased, and each of the others is a bit of the outer
/// code, so one table undoes both interleavers. Its members are those of serial_decoder.
class quick_decoder
{
public:
    /// Whether the code is of a kind that it can decode, and the frame long enough.
    static bool serves(const serial_code& code);

    quick_decoder(const serial_code& code,
                  std::span<const int32_t> slots,
                  size_t num_slots);

    float decode(std::span<const float> odds);
    void feed_back(std::span<float> priors);
    void decisions(std::span<uint8_t> data) const;

private:
    kernels::trellis d_outer;
    size_t d_window; ///< steps in each window of the trellis: whole bytes of data

    std::vector<int32_t> d_places;   ///< for each slot, its bit in the trellis's arrays
    std::vector<int32_t> d_unused;   ///< slots whose place is the spare one at the end
    std::vector<int32_t> d_repeated; ///< slots that share their place with another

    volk::vector<int8_t> d_heard, d_returned; ///< by slot
    volk::vector<int8_t> d_llrs, d_posterior; ///< by place
};

} // namespace gr::noncoherent
