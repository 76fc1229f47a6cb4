// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cell/cell_modem.h"
#include "cell/cell_modes.h"
#include "mac/send_lead.h"
#include "mac/terminal_report.h"
#include "support/dictionary.h"

#include <gnuradio/noncoherent/cell_settings.h>

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

namespace gr::noncoherent {

/// Samples for the radio. Within a burst, each piece starts where the last one ended.
struct burst_piece {
    int64_t position;
    sample_array samples;
    bool starts_burst, ends_burst;
};

struct delivered_packet {
    int terminal;
    int64_t position; ///< at which it was decoded
    byte_string bytes;
};

/// A station or a terminal: received samples in, and timed bursts and packets out.
///
/// Its only clock is the count of received samples, and positions of both directions are
/// in that count. What it sends depends on the samples and on the position at which each
/// packet was given to it, and not on how the samples are cut into calls.
class cell_end
{
public:
    explicit cell_end(const cell_settings& settings);
    cell_end(const cell_end&) = delete;
    virtual ~cell_end() = default;

    /// Takes received samples, but no more than up to the next burst that is due, which
    /// it then adds to `bursts`. Returns how many it took.
    size_t process(input_planes samples, size_t count);

    /// Says that the stream is not continuous here, and how many samples were lost.
    void skip(int64_t missing);

    int64_t position() const { return d_position; }
    double now() const { return d_position / d_settings.sample_rate; }

    /// Throws if there is no such terminal, or the packet is empty or too long.
    virtual void send(byte_view packet, std::optional<int> terminal) = 0;
    virtual size_t transmit_antennas() const = 0;

    void report_late() { d_lead.report_late(now()); }

    /// Ends the burst, and leaves out the slots of the next moment. Call it for as long
    /// as the radio is stuck in a late burst: it catches up only while it is given
    /// nothing.
    void rest();

    void set_test(double probe_interval, bool load);

    /// The packets given to send() that have left the queues.
    uint64_t departures();

    /// As docs/cell.md lists it. The goodput is that since a call about a second earlier.
    pmt::pmt_t status();

    // For the caller to empty.
    std::deque<burst_piece> bursts;
    std::vector<delivered_packet> packets;

    cell_displays displays;

protected:
    /// What the two ends say differently of themselves.
    struct description {
        bool is_station;
        dictionary own, each_terminal;
        std::vector<terminal_report> terminals;
        const cell_ladder *uplink, *downlink; ///< if known
    };

    virtual void take(const heard_frame& frame) = 0;

    /// Where the next slot that has not been decided on begins, if that is known.
    virtual std::optional<double> next_slot_start() const = 0;

    /// Sends in that slot or does not, and moves on.
    virtual void decide() = 0;

    virtual std::vector<data_link*> links() = 0;
    virtual description describe() = 0;

    const cell_settings& settings() const { return d_settings; }
    queue_limits limits() const
    {
        return {d_settings.queue_limit, d_settings.queue_target};
    }
    uint32_t draw_number() const;

    /// Starts the receiver afresh, from the next sample on.
    void listen_for(const link_format& format);
    void deliver(int terminal, std::vector<byte_string> completed);

    /// Whether a slot that starts there is to be left out: it has begun, or is in a rest.
    bool is_lost(double start) const
    {
        return start < d_position || start < d_rest_until;
    }

    /// Where the burst that is still open ends so far.
    std::optional<int64_t> open_end() const;

    /// Continues the open burst if `position` is its end, and otherwise starts one.
    /// Samples that would overlap the last burst are not sent.
    void transmit(int64_t position, sample_array samples);
    void end_burst();

private:
    struct byte_totals {
        double time;
        std::vector<terminal_report> terminals;
    };

    bool slot_is_due() const;
    pmt::pmt_t terminal_status(const description& own, size_t index) const;

    cell_settings d_settings;
    int64_t d_position = 0;
    std::optional<link_format> d_heard_format;
    std::optional<cell_listener> d_listener;
    std::vector<heard_frame> d_heard; ///< and not yet taken
    send_lead d_lead;
    int64_t d_padding; ///< zeros at each end of a burst, for a radio's filters to settle
    int64_t d_sent_until = 0;
    int64_t d_rest_until = 0;
    bool d_open = false;
    std::deque<byte_totals> d_totals; ///< of the last second
};

} // namespace gr::noncoherent
