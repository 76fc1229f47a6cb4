// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/units.h"
#include "support/require.h"

namespace gr::noncoherent {

double doppler_shift(double speed_kmh, double frequency)
{
    constexpr double light_kmh = 299792458 * 3.6;
    return in_range("speed_kmh", speed_kmh, 0, fastest_kmh) / light_kmh *
           in_range("frequency", frequency, 0, 1e12);
}

double first_delay(const cluster& paths, double sample_rate)
{
    require_range("delay_seconds", paths.delay_seconds, 0, 1e-3);
    require(paths.delay_seconds == 0 || sample_rate > 0,
            "a profile's delays are in seconds, so the channel needs a sample_rate");
    return paths.delay + paths.fine_delay +
           in_range("delay_seconds times the sample_rate",
                    paths.delay_seconds * sample_rate, 0, 1e6);
}

double
doppler_turns(const emitter& source, int fft_size, double sample_rate, double frequency)
{
    require_range("doppler", source.doppler, 0, 1);
    require_range("doppler_hz", source.doppler_hz, 0, 1e6);
    const double hertz = source.doppler_hz + doppler_shift(source.speed_kmh, frequency);
    require((source.doppler > 0) + (source.doppler_hz > 0) + (source.speed_kmh > 0) <= 1,
            "give only one of doppler, doppler_hz and speed_kmh");
    require(source.speed_kmh == 0 || frequency > 0,
            "speed_kmh needs the channel's carrier frequency");
    if (hertz == 0)
        return source.doppler / fft_size;
    require(sample_rate > 0, "doppler_hz and speed_kmh need the channel's sample_rate");
    return hertz / sample_rate;
}

} // namespace gr::noncoherent
