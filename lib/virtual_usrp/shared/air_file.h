// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <atomic>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <string>

/// The memory through which an air and its radios talk. Any of them may be killed at any
/// moment, so there is no mutex in it: each value has one writer.
///
/// Times here are the air's, in seconds. A radio takes its sample n at the time
/// n / (rate * crystal).
namespace gr::noncoherent::virtual_usrp {

inline constexpr double air_step = 0.5e-3; ///< seconds by which time advances at once
inline constexpr int most_radios = 16;
inline constexpr int ports_on_air = 8;              ///< of a radio, in each direction
inline constexpr std::size_t ring_length = 1 << 19; ///< samples: 0.4 s at 1.25 MS/s
inline constexpr double fastest_on_air = 200e6;     ///< a ring then holds five steps

/// The channel's two interpolators each look 16 samples ahead. The delays of a link's two
/// ends cover that, so that nothing is heard before it has been sent.
inline constexpr double least_delay = 20;

/// Wakes threads in other processes.
class bell
{
public:
    /// Read this before testing what is waited for, so that no ring is missed.
    std::uint32_t rings() const { return d_rings; }
    void ring();
    /// Returns once rings() is no longer `seen`, or after `seconds`, or sooner.
    void wait(std::uint32_t seen, double seconds);

private:
    std::atomic<std::uint32_t> d_rings;
};

/// How one direction of a radio is set.
struct shared_side {
    std::atomic<double> rate;                            ///< nominal, as is the frequency
    std::atomic<double> frequency;                       ///< Hz
    std::atomic<std::uint32_t> ports;                    ///< a bit for each that streams
    std::array<std::atomic<double>, ports_on_air> gains; ///< dB
};

/// Samples to send, which wait in the transmit rings.
struct queued_packet {
    std::uint64_t sender; ///< the ticket of the radio that queued it
    double start;
    std::uint64_t first; ///< its place in the rings
    std::uint64_t count;
};

/// What stays the same while a radio is open.
struct radio_traits {
    std::array<char, 128> name;
    std::uint64_t seed;
    double loss_db;
    double delay; ///< samples, in each direction
    double angle; ///< degrees
};

/// One radio's place. It writes all but `packets_taken`.
struct radio_slot {
    /// Different for each radio that joins, and 0 while the rest is not valid.
    std::atomic<std::uint64_t> ticket;
    radio_traits traits;
    std::atomic<double> crystal; ///< its frequency over the nominal one
    shared_side receive;
    shared_side transmit;

    std::atomic<double> awaited; ///< the air rings `wake` when it gets here
    bell wake;
    std::atomic<bool> holds;       ///< in lock step, the air may not pass `awaited`
    std::atomic<double> burst_end; ///< of an open burst so far, or else infinity

    std::atomic<std::uint64_t> late;        ///< packets that it has dropped
    std::atomic<std::uint64_t> packets_put; ///< both run on from one radio to the next
    std::atomic<std::uint64_t> packets_taken;
    std::array<queued_packet, 4096> packets; ///< a ring

    queued_packet& packet(std::uint64_t index) { return packets[index % packets.size()]; }
};

struct air_header {
    std::array<char, 32> signature;
    std::atomic<std::int64_t> begun; ///< steps: a packet for one of these is late
    std::atomic<std::int64_t> done;  ///< steps whose samples are in the receive rings
    std::atomic<std::uint64_t> tickets;
    std::atomic<bool> lock_step;
    bell wake; ///< the air's
    std::array<radio_slot, most_radios> radios;
};

/// One port's latest samples. Sample n is at n modulo ring_length.
class sample_ring
{
public:
    explicit sample_ring(std::complex<float>* samples) : d_samples(samples) {}

    void write(std::uint64_t first, const std::complex<float>* from, std::size_t count);
    void read(std::uint64_t first, std::complex<float>* to, std::size_t count) const;

private:
    std::complex<float>* d_samples;
};

enum class direction { receive, transmit };

/// The file, mapped. The first to come makes it, and the last to go removes it.
///
/// Each party holds a lock on one byte of the file, which the kernel takes back if it
/// dies. That is how the others know who is there.
class air_file
{
public:
    /// As a seat, the air itself. A radio's seat is its slot.
    static constexpr int air_seat = most_radios;

    /// `path` may be a folder, which then holds the file. Throws std::invalid_argument,
    /// also for a file that is something else, which is left as it is.
    explicit air_file(const std::string& path);
    ~air_file();
    air_file(const air_file&) = delete;
    air_file& operator=(const air_file&) = delete;

    /// Nobody else comes or goes from construction until this is called.
    void admit_others();

    /// Returns false if another has the seat.
    bool take_seat(int seat);
    bool other_is_in(int seat) const;

    air_header& header() const { return *d_header; }
    sample_ring ring(int slot, direction way, int port) const;

    /// Makes sure of the space for a ring. Using one on a full disk would be fatal.
    void reserve_ring(int slot, direction way, int port);

private:
    void open_alone();
    void prepare();
    void close();
    bool is_deserted() const;
    void reserve(std::size_t offset, std::size_t bytes);
    [[noreturn]] void fail(int error) const;

    std::string d_path;
    int d_descriptor = -1;
    air_header* d_header = nullptr;
};

} // namespace gr::noncoherent::virtual_usrp
