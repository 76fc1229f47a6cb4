// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/sync_options.h"
#include "support/require.h"
#include "sync/preamble_search.h"

#include <algorithm>

namespace gr::noncoherent {

namespace {

/// The carrier offset that the front end reaches, in subcarriers: that of two cheap
/// crystals at 2.4 GHz, with the default waveform at 1 MS/s.
constexpr int front_end_offset = 25;

/// The false-alarm probability left for the second stage.
double acquisition_false_alarms(const waveform_settings& s, const sync_options& options)
{
    require_range("false_alarm_rate", options.false_alarm_rate, 1e-15, 1e-3);
    const int searches = options.front_end ? 4 : 1; // each way of whitening
    return std::min(1.0, options.false_alarm_rate * (s.fft_size + s.cyclic_prefix) /
                             (searches * preamble_search::pass_rate));
}

int offset_reach(const waveform_settings& s, const sync_options& options)
{
    const int most = s.carriers / 4;
    const int asked = in_range("max_carrier_offset", options.max_carrier_offset, 0, most);
    return options.front_end && asked == sync_options().max_carrier_offset
               ? std::min(front_end_offset, most)
               : asked;
}

} // namespace

acquisition make_acquisition(const waveform_settings& s, const sync_options& options)
{
    return {s, acquisition_false_alarms(s, options), offset_reach(s, options)};
}

} // namespace gr::noncoherent
