// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "diagnosis/format_trial.h"

#include <gnuradio/noncoherent/diagnosis.h>

/// What can still be said when no guess does better than what rx was told.
namespace gr::noncoherent {

/// When preambles arrive.
link_diagnosis judge_frames(const reading& how,
                            const link_format& format,
                            const found_frames& found,
                            const format_trial& trial);

/// When none does, from the statistics of the samples.
link_diagnosis judge_samples(const reading& how, const waveform& frame);

} // namespace gr::noncoherent
