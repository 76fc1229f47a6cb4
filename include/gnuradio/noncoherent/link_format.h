// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/grassmann_format.h>
#include <gnuradio/noncoherent/multiuser_format.h>
#include <gnuradio/noncoherent/tdd_format.h>

#include <variant>

namespace gr::noncoherent {

/// What both ends of a link must agree on, in any scheme. A bare waveform is eigen's.
/// This is the list of schemes: the rest of the library learns of them from here.
using link_format =
    std::variant<waveform, multiuser_format, tdd_format, grassmann_format>;

/// The waveform that gives a format its frame.
NONCOHERENT_API const waveform& waveform_of(const link_format& format);

/// How many users share each frame. They are numbered from 0.
NONCOHERENT_API int num_users_of(const link_format& format);

} // namespace gr::noncoherent
