// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/noncoherent/channel_settings.h>

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::noncoherent {

/// Spreads a channel_settings over Python's keyword arguments. `function` takes the
/// `Leading` arguments and then the settings. `define` is called with the function to
/// bind, and then with the keywords that follow those of the leading arguments. `s`
/// gives their defaults.
template <typename... Leading, typename Function, typename Define>
void with_channel_keywords(Function function,
                           Define define,
                           const channel_settings& s = {})
{
    define(
        [function](
            Leading... leading, int num_antennas, double snr_db,
            const std::vector<emitter>& emitters, double spacing, double gain_error_db,
            double phase_error, double signal_power, std::uint64_t seed, bool unscaled,
            const std::vector<double>& skews, const std::vector<int>& lags,
            const std::vector<double>& antenna_offsets, double phase_noise,
            std::optional<double> image_rejection_db, std::optional<double> backoff_db,
            int adc_bits, double adc_headroom_db, double sample_rate, double frequency) {
            return function(leading...,
                            channel_settings{num_antennas, snr_db, emitters, spacing,
                                             gain_error_db, phase_error, signal_power,
                                             seed, unscaled, skews, lags, antenna_offsets,
                                             phase_noise, image_rejection_db, backoff_db,
                                             adc_bits, adc_headroom_db, sample_rate,
                                             frequency});
        },
        "num_antennas"_a = s.num_antennas, "snr_db"_a = s.snr_db,
        "emitters"_a = s.emitters, "spacing"_a = s.spacing,
        "gain_error_db"_a = s.gain_error_db, "phase_error"_a = s.phase_error,
        "signal_power"_a = s.signal_power, "seed"_a = s.seed, "unscaled"_a = s.unscaled,
        "skews"_a = s.skews, "lags"_a = s.lags, "antenna_offsets"_a = s.antenna_offsets,
        "phase_noise"_a = s.phase_noise, "image_rejection_db"_a = s.image_rejection_db,
        "backoff_db"_a = s.backoff_db, "adc_bits"_a = s.adc_bits,
        "adc_headroom_db"_a = s.adc_headroom_db, "sample_rate"_a = s.sample_rate,
        "frequency"_a = s.frequency);
}

} // namespace gr::noncoherent
