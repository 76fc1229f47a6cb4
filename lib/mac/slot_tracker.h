// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::noncoherent {

/// Follows the station's slots and carrier on a terminal's own clock.
///
/// One crystal drives a radio's carriers and its sample clock. The downlink's carrier
/// offset thus tells how the two ends' crystals differ, and with that the length of a
/// slot and the uplink's offset. Positions are in the terminal's samples.
class slot_tracker
{
public:
    struct settings {
        double slot_samples;     ///< of the station
        double downlink_carrier; ///< its frequency, in subcarriers
        double uplink_carrier;
        double tolerance; ///< samples by which a frame may miss its slot, short of a jump
    };

    /// Starts from a frame, with its carrier offset in subcarriers.
    slot_tracker(const settings& radio,
                 int64_t slot,
                 double start,
                 double carrier_offset);

    /// Takes a later frame. If that is far from its slot, it starts again from there.
    void update(int64_t slot, double start, double carrier_offset);

    /// Where a slot's downlink frame starts to arrive.
    double start_of(int64_t slot) const;

    /// How much faster the terminal's crystal runs than the station's, as a fraction.
    double crystal_error() const { return -d_offset / d_radio.downlink_carrier; }

    /// Subcarriers by which the uplink must be shifted to meet the station's carrier.
    double uplink_shift() const { return -crystal_error() * d_radio.uplink_carrier; }

private:
    settings d_radio;
    int64_t d_slot;
    double d_start;
    double d_offset;
    int d_frames = 1; ///< that the averages hold
};

} // namespace gr::noncoherent
