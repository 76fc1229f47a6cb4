// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <gnuradio/noncoherent/joint_constellation.h>

#include <cstdint>
#include <span>
#include <vector>

namespace gr::noncoherent {

struct chain_shape {
    size_t chains;
    size_t length;        ///< symbols in each, the reference included
    size_t per_patch;     ///< about how many chains in a row share a channel
    size_t pilot_spacing; ///< one step in so many is known; 0 for none
};

/// A burst as chains of DPSK symbols laid end to end. Each chain starts with a reference.
/// Every other symbol i ends step i, which is either a pilot or data. The places are the
/// same for all users; the references and pilots are each user's own.
class dpsk_layout
{
public:
    dpsk_layout(const chain_shape& shape, joint_constellation constellation, int link_id);

    const joint_constellation& constellation() const { return d_constellation; }
    size_t users() const { return d_constellation.users(); }
    size_t size() const { return d_shape.chains * d_shape.length; }
    size_t chain_length() const { return d_shape.length; }
    size_t channel_bits() const { return d_data.size() * d_constellation.bits(); }

    std::span<const int32_t> data() const { return d_data; }
    std::span<const int32_t> pilots() const { return d_pilots; }

    /// A user's references and pilot steps in their places, and 0 elsewhere.
    const cfloat* known(size_t user) const { return d_known[user]; }

    /// Patch p is the symbols from patch_start(p) to patch_start(p + 1).
    size_t patches() const { return d_patches; }
    size_t patch_start(size_t p) const
    {
        return p * d_shape.chains / d_patches * d_shape.length;
    }

    /// Where each channel bit lives in a user's odds of shape [bit][pitch].
    std::vector<int32_t> bit_slots(size_t pitch) const;

    /// The steps that carry channel_bits() zeros and ones, with known() in its places.
    std::vector<cfloat> steps(size_t user, std::span<const uint8_t> bits) const;

    /// The running product of those steps along each chain.
    std::vector<cfloat> symbols(size_t user, std::span<const uint8_t> bits) const;

    /// Makes a demapper's soft_steps() exact at the pilots, and 0 at the references.
    void insert_known(plane_buffer& soft) const;

private:
    chain_shape d_shape;
    joint_constellation d_constellation;
    size_t d_patches;
    std::vector<int32_t> d_data, d_pilots;
    plane_buffer d_known;
};

/// Stands in for the link id in the sequences that each user draws for itself.
inline int user_link_id(int link_id, size_t user)
{
    return link_id + 256 * static_cast<int>(user + 1);
}

} // namespace gr::noncoherent
