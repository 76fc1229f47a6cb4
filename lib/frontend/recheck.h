// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::noncoherent {

/// Spares a costly test while its last answer was "no" and the power that it looks at
/// stays as it was. An interferer that matters cannot arrive without raising that power.
class recheck
{
public:
    /// Whether the test must run now. If so, tell its answer to record().
    bool due(double power)
    {
        if (d_left > 0 && power < steady_ratio * d_power &&
            d_power < steady_ratio * power) {
            --d_left;
            return false;
        }
        d_power = power;
        return true;
    }

    void record(bool answer) { d_left = answer ? 0 : most_skipped; }

private:
    /// Powers that are measured on some hundred samples scatter by less than this (1 dB).
    static constexpr double steady_ratio = 1.25;

    /// An interferer may also move, or the signal fade, with no change in power.
    static constexpr int most_skipped = 7;

    double d_power = 0;
    int d_left = 0;
};

} // namespace gr::noncoherent
