// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace gr::noncoherent {

enum class demodulator_kind {
    /// Combines a tile's modes along its own channel vector, then demodulates once.
    joint,
    /// Jacobsen, Barriac and Madhow's: one demodulator per mode, with LLRs added.
    parallel,
};

demodulator_kind demodulator_named(std::string_view name);

/// The demodulator's half of a turbo loop: block-noncoherent differential PSK on tiles
/// that each have their own unknown channel.
class tile_demodulator
{
public:
    /// @param positions  [tile][T]: where in a plane each symbol of each tile lies
    tile_demodulator(int order,
                     size_t T,
                     std::span<const int32_t> positions,
                     demodulator_kind kind);

    /// Where each bit, in the order sent, lives in priors() and extrinsic().
    std::vector<int32_t> bit_slots() const;

    /// The factor to apply before load() to a mode with unit noise and this mean SNR.
    float mode_scale(float snr) const;

    /// Forgets the last frame.
    void reset();

    /// Takes the samples of 1 to kernels::max_modes modes. They must be finite. Loading
    /// better estimates of the same frame keeps what has been learnt about its symbols.
    void load(input_planes modes);

    /// Updates extrinsic() from the samples and priors().
    void demodulate();

    /// The same for a channel that is known, and with no need of load(). A PSK point x
    /// has the log-likelihood Re(conj(x) metric). Both arguments are planes, and
    /// `symbols` holds the first of each tile.
    void demodulate_coherently(const cfloat* metrics, const cfloat* symbols);

    std::span<float> priors() { return d_priors; }
    std::span<const float> extrinsic() const { return d_extrinsic; }

    /// Writes the posterior mean of each symbol, times any unknown phase of its tile,
    /// to its position in `plane`.
    void soft_symbols(cfloat* plane) const;

private:
    size_t tile_floats() const;
    size_t bit_floats() const;
    void demodulate_modes_apart(size_t group);

    int d_order;
    size_t d_bits;
    size_t d_T;
    size_t d_tiles;
    size_t d_groups; ///< of kernels::lanes tiles
    demodulator_kind d_kind;
    size_t d_modes = 0;
    bool d_soft_has_phase = false; ///< whether d_soft is from demodulate()
    int d_passes = 0;              ///< over this frame
    volk::vector<int32_t> d_index; ///< [group][T][2][lanes], into a plane's floats
    volk::vector<float> d_samples; ///< [group][mode][T][2][lanes]
    volk::vector<float> d_soft, d_priors, d_extrinsic, d_metric, d_one_mode;
};

} // namespace gr::noncoherent
