// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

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

/// The device address, parsed. docs/usrp.md describes each argument. Positions and
/// lengths are in samples per channel, counted from the start of the recording and on
/// through its repeats.
struct settings {
    /// Throws std::invalid_argument for a bad value, and warns of an unknown key.
    explicit settings(const uhd::device_addr_t& address);

    std::string file;
    std::string format; ///< of a raw file
    int antennas = 0;   ///< in a raw file; 0 if not given
    bool loop = false;
    std::int64_t skip = 0;
    std::string capture;

    int mboards = 1;
    double master_clock_rate = 0; ///< Hz; 0 when any rate will do
    bool realtime = false;
    double buffer = 0.25; ///< seconds

    std::vector<std::int64_t> overflow_at; ///< ascending
    std::int64_t overflow_every = 0;
    std::int64_t overflow_length = 10000;
    std::optional<std::int64_t> stall_at;
    bool retune_phases = false;
    std::uint64_t seed = 1;
    bool no_reference = false;
    bool no_pps = false;
    bool no_lo_lock = false;
};

} // namespace gr::noncoherent::virtual_usrp
