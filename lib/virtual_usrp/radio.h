// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/air_port.h"
#include "virtual_usrp/models.h"
#include "virtual_usrp/settings.h"
#include "virtual_usrp/timebase.h"

#include <uhd/types/metadata.hpp>

#include <complex>
#include <condition_variable>
#include <map>
#include <memory>
#include <mutex>
#include <random>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent::virtual_usrp {

using sample = std::complex<float>;

/// Samples per packet, unless the stream arguments give `spp`.
inline constexpr std::size_t default_packet = 2000;
/// The master clock of a device that is given none, in Hz.
inline constexpr double nominal_tick_rate = 200e6;
/// The sc16 value of a sample of 1.0.
inline constexpr float full_scale = 32767;

/// One antenna port: the board it is on, and its number across the whole device, which
/// for a receiver is the channel of the recording that it plays.
struct port {
    int board;
    int index;
};

std::vector<int> indices_of(const std::vector<port>& ports);

/// What the property tree and the two streamers share. Hold `mutex` for all that changes.
struct radio {
    explicit radio(const settings& parsed);

    /// The receiver at `where` has been tuned. With retune_phases its synthesiser locks
    /// at a new phase, at the board's command time or else now.
    void retune(port where);

    /// Applies the retunes due by `instant`. Returns the instant of the next, or
    /// infinity.
    double settle(double instant);

    /// A B210 chooses its master clock anew with each rate and each streamer. Its counter
    /// of ticks runs on, so the time that the count stands for jumps.
    void choose_master_clock(double rate);

    /// An X310 resets its clocks and converters, unless the reference was and stays its
    /// own. On a shared air, a reference takes the crystal's error away.
    void set_reference(int board, bool external);

    /// Keeps the reason for the sensor `capture_error`. It is logged too, unless the
    /// program reads that sensor, and so will report it.
    void capture_failed(const std::string& reason);

    /// Queues a transmit event, which in real time does not arrive before its instant.
    /// Like UHD's own queue, it forgets the oldest when too many have arrived.
    void post(uhd::async_metadata_t::event_code_t code,
              std::size_t channel,
              int board,
              double instant);
    /// Waits up to `timeout` seconds for an event. Takes `mutex` itself.
    bool next_event(uhd::async_metadata_t& event, double timeout);

    const settings args;
    std::mutex mutex;
    std::condition_variable commanded;
    const std::unique_ptr<air_port> air; ///< null unless it is on a shared air
    timebase clock;
    std::vector<uhd::time_spec_t> command_time; ///< per board; zero means at once

    double master_clock_rate;
    std::size_t streamed_channels = 1; ///< the most that a streamer has had
    double rx_rate = 1e6;
    double tx_rate = 1e6;
    double tx_frequency = 0;
    std::map<int, sample> phases; ///< by receive port; absent means 1
    std::map<int, int>
        connectors; ///< likewise, whose antenna it hears; absent means its own

    bool played_out = false;   ///< the recording has ended
    bool has_receiver = false; ///< a receive streamer has been made
    int bursts = 0;
    int burst_faults = 0;
    int clock_resets = 0;
    b210_calibration calibration;
    std::string capture_error;
    bool capture_is_watched = false;

private:
    std::mt19937_64 d_generator;
    std::vector<bool> d_external; ///< for each board, whether its reference is
    std::multimap<double, std::pair<int, sample>> d_retunes;
    std::multimap<double, uhd::async_metadata_t> d_events; ///< by when they arrive
    std::condition_variable d_posted;
};

} // namespace gr::noncoherent::virtual_usrp
