// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <gnuradio/noncoherent/waveform.h>

#include <vector>

namespace gr::noncoherent {

/// Where and how the users of a tdd frame train.
///
/// A pilot is one Zadoff-Chu root across the carriers, which each user delays cyclically
/// by its own multiple of `spacing`. If there are more users than such shifts, they form
/// groups that take turns, so a training lasts `groups` symbols. The first training is
/// sent twice, which tells each user's carrier offset without ambiguity.
struct training_plan {
    /// Throws if the trainings leave fewer than four symbols for data.
    training_plan(const waveform_settings& settings, size_t num_users, size_t trainings);

    size_t group_of(size_t user) const { return user / shifts; }
    int shift_of(size_t user) const { return static_cast<int>(user % shifts) * spacing; }

    /// One value of magnitude 1 for each carrier.
    std::vector<cfloat> pilot(size_t user) const;

    int fft_size, carriers, root;
    int taps;    ///< that a user's channel may span: the prefix, and room for sidelobes
    int spacing; ///< samples
    size_t users, shifts, groups, symbols;
    std::vector<size_t>
        starts;               ///< the first symbol of each training, the repeat included
    std::vector<size_t> data; ///< the symbols that carry data
};

} // namespace gr::noncoherent
