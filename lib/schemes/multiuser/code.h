// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/frame_code.h"
#include "schemes/multiuser/dpsk_layout.h"

#include <vector>

namespace gr::noncoherent {

/// The paper's chain: the 16-state recursive code (1, 27/31), punctured or repeated to
/// `rate`, and a plain accumulator. Rates are from 0.1 to 0.9.
code_design paper_code_design(double rate);

/// The joint receiver's: an outer code to suit the rate, and an accumulator that sends
/// its state every `doping` bits.
code_design joint_code_design(double rate, int doping);

/// The one design of on-air format 2, for rates from 0.05 to 0.9. It suits a small array
/// on a steady channel and a large one in fast fading nearly as well as either's own.
code_design format_2_code_design(double rate);

/// The doping that suits users who must be told apart by their sum. The demapper then has
/// much to gain from priors, and the accumulator need add little.
int diffuse_doping(double rate);

/// What the users and the receiver of a burst agree on. Each user has a scrambler and
/// interleavers of its own, so one user's content never passes another's CRC.
class multiuser_code
{
public:
    multiuser_code(dpsk_layout layout, const code_design& design, int link_id);

    const dpsk_layout& layout() const { return d_layout; }
    const frame_code& of(size_t user) const { return d_codes[user]; }
    size_t users() const { return d_codes.size(); }
    size_t content_bytes() const { return d_codes[0].content_bytes(); }

private:
    dpsk_layout d_layout;
    std::vector<frame_code> d_codes;
};

} // namespace gr::noncoherent
