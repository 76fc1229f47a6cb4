// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/settings.h"
#include "virtual_usrp/shared/air_file.h"

#include <complex>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <vector>

namespace gr::noncoherent::virtual_usrp {

/// A radio's end of a shared air.
///
/// It speaks in the radio's instants: the air's time, as counted by the radio's crystal.
/// Sample n is taken at the instant n / rate. Hold the radio's mutex for every call.
class air_port
{
public:
    /// Joins. Throws std::invalid_argument if the path will not do, or the air is full.
    explicit air_port(const settings& args);
    ~air_port();

    /// The reading of the time counter at power-on, in seconds.
    double first_time() const { return d_first_time; }

    /// The instants in one of the air's seconds.
    double crystal() const { return d_slot->crystal; }
    void set_ppm(double ppm) { d_slot->crystal = 1 + ppm * 1e-6; }

    /// A packet or a command for an instant before this one is late.
    double now() const { return d_file.header().begun * air_step * crystal(); }
    /// Samples have been received up to this instant, which is at most a step earlier.
    double heard() const { return d_file.header().done * air_step * crystal(); }
    bool in_lock_step() const { return d_file.header().lock_step; }

    shared_side& side(direction way);
    /// Makes ready for a streamer on a port. Throws if the disk is full.
    void reserve(direction way, int port) { d_file.reserve_ring(d_index, way, port); }

    /// Whether an air in lock step waits for this radio to ask for samples.
    void hold(bool holds);
    /// A radio holds the air while it is set up. This ends that, if it will not receive
    /// next: it only sends, or it must wait for a PPS.
    void end_set_up();

    /// Waits for heard() to reach `instant`, with `lock` released. It may return sooner.
    void await(double instant, double timeout, std::unique_lock<std::mutex>& lock);
    /// Makes await() return.
    void wake() { d_slot->wake.ring(); }
    void read(int port, std::int64_t first, std::complex<float>* to, std::size_t count);

    /// Whether the transmit queue takes `count` more, if it may hold `capacity` samples.
    bool has_room(std::size_t count, std::size_t capacity) const;
    /// Queues `samples`, one row for each of `ports`, and leaves the burst open.
    void queue(double instant,
               double end,
               const std::vector<int>& ports,
               const std::vector<std::vector<std::complex<float>>>& samples);
    void close_burst();
    void count_late() { d_slot->late++; }

private:
    void describe(const settings& args);
    void tell_air();

    air_file d_file;
    int d_index = 0;
    radio_slot* d_slot = nullptr;
    double d_first_time = 0;
    bool d_setting_up = true;
    std::uint64_t d_queued = 0;       ///< samples, ever
    std::uint64_t d_first_packet = 0; ///< those before are an earlier radio's
};

/// The bits of shared_side::ports.
std::uint32_t port_mask(const std::vector<int>& ports);

} // namespace gr::noncoherent::virtual_usrp
