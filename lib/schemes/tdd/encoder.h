// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/qam.h"
#include "schemes/frame_code.h"
#include "schemes/tdd/training_plan.h"

#include <gnuradio/noncoherent/tdd_format.h>

#include <vector>

namespace gr::noncoherent {

training_plan plan_of(const tdd_format& format);

/// Each user has its own scrambler and interleavers, so that no frame passes for
/// another's.
frame_code tdd_code(const tdd_format& format, size_t user);

/// A frame's content to one user's symbols: the preamble, its trainings, and coded QAM.
/// Uplink and downlink frames are alike.
class tdd_encoder
{
public:
    tdd_encoder(const tdd_format& format, size_t user);

    size_t content_bytes() const { return d_code.content_bytes(); }

    /// [symbol][carrier]. `content` has content_bytes() bytes.
    std::vector<cfloat> encode(byte_view content) const;

private:
    training_plan d_plan;
    frame_code d_code;
    square_qam d_qam;
    std::vector<cfloat> d_known;
};

} // namespace gr::noncoherent
