// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/air_port.h"
#include "virtual_usrp/settings.h"

#include <uhd/types/time_spec.hpp>

#include <chrono>
#include <optional>
#include <vector>

namespace gr::noncoherent::virtual_usrp {

/// True time, and what each motherboard takes it to be.
///
/// An *instant* is true time, in seconds since power-on. A *time* is the reading of one
/// board's counter: the instant plus that board's offset. Boards power on with different
/// offsets, and only a shared PPS edge can make them equal.
///
/// Instants follow the wall clock, except that a stream which is not paced holds the
/// clock at its latest sample. On a shared air they follow the air's time, as the radio's
/// crystal counts it. Not thread-safe.
class timebase
{
public:
    /// `air` may be null.
    timebase(const settings& args, const air_port* air);

    double now();

    /// A command for an instant before this one is late. Without pacing it is the last
    /// instant that now() gave, so that a busy host cannot make a command late.
    double deadline();

    /// Stops the clock at `instant`, which must not precede deadline().
    void hold(double instant);
    /// Lets it run on from there.
    void release();

    uhd::time_spec_t time_at(int board, double instant);
    double instant_of(int board, const uhd::time_spec_t& time);

    void set_time_now(int board, const uhd::time_spec_t& time);
    void set_time_next_pps(int board, const uhd::time_spec_t& time);
    uhd::time_spec_t time_last_pps(int board);

    /// Whether the board takes the PPS that all share, or makes its own.
    void set_shared_pps(int board, bool shared);

private:
    struct counter {
        uhd::time_spec_t offset;
        bool shared_pps = false;
        std::optional<uhd::time_spec_t> next_offset;
        double next_offset_from = 0;
    };

    double running() const;
    const uhd::time_spec_t& offset(int board);
    std::optional<double> last_edge(int board);
    double pps_period(int board) const;

    const air_port* d_air;
    bool d_paced;
    bool d_no_shared_pps;
    std::vector<counter> d_boards;
    std::chrono::steady_clock::time_point d_resumed = std::chrono::steady_clock::now();
    double d_base = 0; ///< the instant at d_resumed, or the one held
    bool d_held = false;
    double d_last_told = 0;
};

} // namespace gr::noncoherent::virtual_usrp
