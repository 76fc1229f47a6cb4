// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/diagnosis.h>

/// The formats that a sender may have used in place of the receiver's, for diagnosis.
namespace gr::noncoherent {

struct format_guess {
    link_format format;
    std::string advice; ///< how to make rx take it
};

const waveform& waveform_of(const link_format& format);

/// The same scheme and options on each preset and, unless the preamble is known to be
/// right, with each link id.
std::vector<format_guess> other_waveforms(const link_format& ours, bool same_preamble);

/// The same scheme and waveform with one option changed, or the number of users.
std::vector<format_guess> other_options(const link_format& ours);

/// Each other scheme on the same waveform, with its default options.
std::vector<format_guess> other_schemes(const link_format& ours);

} // namespace gr::noncoherent
