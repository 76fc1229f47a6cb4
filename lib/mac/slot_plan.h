// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/cell_messages.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

namespace gr::noncoherent {

/// The longest time by which a burst may be made ahead of its slot, in seconds.
inline constexpr double longest_lead = 0.1;

/// Who may send when, and how long each end waits for the other. A slot is the time of
/// one frame, and both directions share the station's slots. Durations are in slots.
class slot_plan
{
public:
    slot_plan(const cell_description& cell, double slot_seconds)
        : d_cell(cell),
          d_horizon(std::max<int>(cycle, std::ceil(longest_lead / slot_seconds) + 3))
    {
    }

    const cell_description& cell() const { return d_cell; }

    /// Whether several terminals may send in one slot.
    bool shared() const { return d_cell.terminals > 1 && !d_cell.take_turns; }

    /// The terminal that has a slot to itself, if one has. There it joins, and there the
    /// station measures its timing, carrier and power.
    std::optional<int> owner(int64_t slot) const
    {
        if (shared() && slot % cycle != 0)
            return std::nullopt;
        return (shared() ? slot / cycle : slot) % d_cell.terminals;
    }

    /// Whether the downlink is in its most robust mode while a terminal is missing.
    static bool is_beacon(int64_t slot) { return slot % cycle == 2; }

    /// An idle terminal sends this often, so that the station still hears how it fares.
    static constexpr int idle_interval = 4;

    /// For how long a downlink frame allows a terminal to send.
    int horizon() const { return d_horizon; }

    /// A terminal that has not been heard for longer is missing, and gets no data.
    int patience() const { return d_horizon + (shared() ? 0 : 2 * d_cell.terminals); }

    /// After this long it has to join again.
    int timeout() const { return 3 * patience(); }

private:
    /// One slot in so many is kept free. Fewer would slow down joining, and more cost
    /// goodput.
    static constexpr int cycle = 12;

    cell_description d_cell;
    int d_horizon;
};

} // namespace gr::noncoherent
