// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/error_events.h"
#include "coding/serial_code.h"

#include <volk/volk_alloc.hh>

#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent {

/// The code's half of a turbo loop. It exchanges odds (see kernels/lanes.h) with a
/// demodulator, in whatever layout suits the demodulator: the interleavers' tables absorb
/// every change of layout, so none costs anything.
class serial_decoder
{
public:
    /// @param slots      where in the demodulator's arrays each channel bit lives
    /// @param num_slots  the size of those arrays, a multiple of kernels::lanes
    serial_decoder(const serial_code& code,
                   std::span<const int32_t> slots,
                   size_t num_slots);

    /// Forgets the last codeword.
    void reset();

    /// Takes the demodulator's extrinsic odds and updates the decisions. Returns how many
    /// of them are expected to be wrong.
    float decode(std::span<const float> odds);

    /// As feed_back() and decode(), for a demodulator whose odds would stay as they were.
    float decode_again();

    /// Writes the priors for the demodulator's next pass. Unused slots get 1.
    void feed_back(std::span<float> priors);

    /// The current decisions: data_bytes() bytes.
    void decisions(std::span<uint8_t> data) const;

    /// Up to `count` ways in which the first `data_bits` decisions may be wrong,
    /// likeliest first. Each is where the best path that overturns a doubtful bit leaves
    /// them.
    /// @param at_first  whether doubt is judged by the first pass instead of the latest
    std::vector<error_event>
    likely_errors(size_t data_bits, size_t count, bool at_first) const;

    /// For EXIT charts: the odds of accumulator input `i` that the last decode() had from
    /// the outer code, and those that it passed back.
    std::pair<float, float> exchanged(size_t i) const;

private:
    /// An outer bit that is sent more than once, and the accumulator inputs that carry
    /// it.
    struct repeated_bit {
        int32_t outer;
        std::vector<int32_t> copies;
    };

    void run_accumulator();
    float run_outer_code();
    void return_to_accumulator();
    size_t data_slot(size_t step) const;
    bool decision(size_t step) const { return d_data_odds[data_slot(step)] < 1; }
    error_event overturn(size_t step, size_t data_bits) const;
    float product_of_copies(const repeated_bit& bit) const;

    kernels::trellis d_outer;
    size_t d_doping;
    size_t d_window; ///< steps in each window of the outer trellis
    size_t d_inner_size;
    bool d_have_priors = false;
    std::vector<repeated_bit> d_repeated;
    std::vector<int32_t> d_padding; ///< accumulator steps after the last channel bit

    // Gather tables, named after the array that they fill.
    volk::vector<int32_t> d_to_sent, d_to_outer, d_to_input, d_to_priors;

    // Arrays that are gathered from end with the constants that padding points to.
    volk::vector<float> d_sent, d_sent_extrinsic, d_input, d_input_extrinsic;
    volk::vector<float> d_outer_odds, d_outer_extrinsic, d_data_odds, d_scratch;
    volk::vector<float> d_first_data_odds; ///< kept once there are priors
};

} // namespace gr::noncoherent
