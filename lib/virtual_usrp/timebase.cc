// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/timebase.h"

#include <cmath>

namespace gr::noncoherent::virtual_usrp {
namespace {

/// Seconds between the power-on of one board and the next, and between their own PPS.
constexpr double stagger = 1.0 / 128;

} // namespace

timebase::timebase(const settings& args, const air_port* air)
    : d_air(air),
      d_paced(args.realtime),
      d_no_shared_pps(args.no_pps),
      d_boards(args.mboards)
{
    for (int board = 0; board < args.mboards; board++)
        d_boards[board].offset = uhd::time_spec_t(-stagger * board);
    if (air)
        set_time_now(0, uhd::time_spec_t(air->first_time()));
}

double timebase::running() const
{
    if (d_air)
        return d_air->now();
    if (d_held)
        return d_base;
    const auto elapsed = std::chrono::steady_clock::now() - d_resumed;
    return d_base + std::chrono::duration<double>(elapsed).count();
}

double timebase::now() { return d_last_told = running(); }

double timebase::deadline() { return d_paced || d_held ? now() : d_last_told; }

void timebase::hold(double instant)
{
    d_held = true;
    d_base = d_last_told = instant;
}

void timebase::release()
{
    if (d_held)
        d_resumed = std::chrono::steady_clock::now();
    d_held = false;
}

const uhd::time_spec_t& timebase::offset(int board)
{
    counter& c = d_boards[board];
    if (c.next_offset && running() >= c.next_offset_from) {
        c.offset = *c.next_offset;
        c.next_offset.reset();
    }
    return c.offset;
}

uhd::time_spec_t timebase::time_at(int board, double instant)
{
    return offset(board) + uhd::time_spec_t(instant);
}

double timebase::instant_of(int board, const uhd::time_spec_t& time)
{
    return (time - offset(board)).get_real_secs();
}

std::optional<double> timebase::last_edge(int board)
{
    if (d_boards[board].shared_pps && d_no_shared_pps)
        return std::nullopt;
    const double own_phase = d_air ? d_air->first_time() : stagger * board;
    const double phase = d_boards[board].shared_pps ? 0 : own_phase;
    return std::floor((now() - phase) / pps_period(board)) * pps_period(board) + phase;
}

/// A shared PPS marks the air's seconds, whatever the crystal counts in one.
double timebase::pps_period(int board) const
{
    return d_air && d_boards[board].shared_pps ? d_air->crystal() : 1;
}

void timebase::set_time_now(int board, const uhd::time_spec_t& time)
{
    d_boards[board].offset = time - uhd::time_spec_t(now());
    d_boards[board].next_offset.reset();
}

void timebase::set_time_next_pps(int board, const uhd::time_spec_t& time)
{
    offset(board); // an earlier request whose edge has passed still counts
    if (const auto edge = last_edge(board)) {
        const double next = *edge + pps_period(board);
        d_boards[board].next_offset_from = next;
        d_boards[board].next_offset = time - uhd::time_spec_t(next);
    }
}

uhd::time_spec_t timebase::time_last_pps(int board)
{
    const auto edge = last_edge(board);
    return edge ? time_at(board, *edge) : uhd::time_spec_t(0.0);
}

void timebase::set_shared_pps(int board, bool shared)
{
    d_boards[board].shared_pps = shared;
}

} // namespace gr::noncoherent::virtual_usrp
