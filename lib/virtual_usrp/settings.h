// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace uhd {
class device_addr_t;
}

namespace gr::noncoherent::virtual_usrp {

/// The name under which the device logs, and signs its captures.
inline constexpr const char* product = "Virtual USRP";

/// Of a radio on a shared air, in bytes.
inline constexpr std::size_t longest_name = 120;

/// Whose peculiarities the device imitates. models.h has them.
enum class model { none, b210, twinrx, n310, x310 };

/// The device address, parsed. docs/usrp.md describes each argument. Positions and
/// lengths are in samples per channel, counted from the start of the recording and on
/// through its repeats.
struct settings {
    /// Throws std::invalid_argument for a bad value, and warns of an unknown key.
    explicit settings(const uhd::device_addr_t& address);

    /// Whether it imitates a radio whose FPGA interpolates first, and checks times after.
    bool drops_at_sample_rate() const
    {
        return imitates != model::none && imitates != model::b210;
    }

    std::string file;
    std::string format; ///< of a raw file
    int antennas = 0;   ///< in a raw file; 0 if not given
    bool loop = false;
    std::int64_t skip = 0;
    std::string capture;

    std::string air;   ///< the path of a shared air, in place of `file`
    std::string radio; ///< its name there
    double ppm = 0;
    double loss = 0;             ///< dB
    std::optional<double> delay; ///< samples
    std::optional<double> angle; ///< degrees

    model imitates = model::none;
    int mboards = 1;
    double master_clock_rate = 0; ///< Hz; 0 when any rate will do
    bool realtime = false;
    double buffer = 0.25; ///< seconds
    int send_frames = 0;  ///< packets that the host queues, in front of that buffer

    std::vector<std::int64_t> overflow_at; ///< ascending
    std::int64_t overflow_every = 0;
    std::int64_t overflow_length = 10000;
    std::optional<std::int64_t> stall_at;
    std::vector<std::int64_t> underflow_at; ///< ascending; counts the samples sent
    std::int64_t underflow_length = 10000;
    bool retune_phases = false;
    std::uint64_t seed = 1;
    bool no_reference = false;
    bool no_pps = false;
    bool no_lo_lock = false;

private:
    bool parse_for_air(const std::string& key, const std::string& text);
    void complete_for_air(const uhd::device_addr_t& address);
};

} // namespace gr::noncoherent::virtual_usrp
