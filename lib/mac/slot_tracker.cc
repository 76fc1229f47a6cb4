// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/slot_tracker.h"

#include <algorithm>
#include <cmath>

namespace gr::noncoherent {
namespace {

/// Frames that are averaged. More would lag behind a crystal that warms up.
constexpr int tracker_memory = 16;

/// No crystal moves its carrier by this many subcarriers from one frame to the next.
constexpr double carrier_jump = 0.5;

} // namespace

slot_tracker::slot_tracker(const settings& radio,
                           int64_t slot,
                           double start,
                           double carrier_offset)
    : d_radio(radio), d_slot(slot), d_start(start), d_offset(carrier_offset)
{
}

double slot_tracker::start_of(int64_t slot) const
{
    return d_start + (slot - d_slot) * d_radio.slot_samples * (1 + crystal_error());
}

void slot_tracker::update(int64_t slot, double start, double carrier_offset)
{
    const double expected = start_of(slot);
    const bool jumped = std::abs(start - expected) > d_radio.tolerance ||
                        std::abs(carrier_offset - d_offset) > carrier_jump;
    // The longer the gap, the less the old average is worth.
    const int64_t kept =
        jumped ? 0 : std::max<int64_t>(0, d_frames - (slot - d_slot) / tracker_memory);
    d_frames = std::min<int64_t>(kept + 1, tracker_memory);
    d_start = expected + (start - expected) / d_frames;
    d_offset += (carrier_offset - d_offset) / d_frames;
    d_slot = slot;
}

} // namespace gr::noncoherent
