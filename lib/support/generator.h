// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <complex>
#include <cstdint>
#include <numbers>
#include <vector>

namespace gr::noncoherent {

/// SplitMix64 (Steele, Lea and Flood, 2014). The on-air format draws its interleavers,
/// scrambler and pilots from this, because the standard library's distributions differ
/// between implementations.
class generator
{
public:
    explicit generator(uint64_t seed) : d_state(seed) {}

    uint64_t next()
    {
        uint64_t z = d_state += 0x9e3779b97f4a7c15;
        z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
        z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
        return z ^ (z >> 31);
    }

    /// A whole number from 0 to `limit` - 1.
    uint32_t below(uint32_t limit) { return ((next() >> 32) * limit) >> 32; }

    /// Uniform between 0 and 1, and never either.
    double uniform() { return (static_cast<double>(next() >> 12) + 0.5) * 0x1p-52; }

    /// Exponential with mean 1.
    double exponential() { return -std::log(uniform()); }

    /// Circular Gaussian with power 1.
    std::complex<double> gaussian()
    {
        const double magnitude = std::sqrt(exponential());
        return std::polar(magnitude, 2 * std::numbers::pi * uniform());
    }

private:
    uint64_t d_state;
};

inline std::vector<uint8_t> random_bytes(size_t count, generator& random)
{
    std::vector<uint8_t> bytes(count);
    for (auto& byte : bytes)
        byte = random.below(256);
    return bytes;
}

/// The sequences that the on-air format draws, each from a generator of its own.
enum class sequence : uint64_t {
    scrambler = 1,
    outer_interleaver = 2,
    inner_interleaver = 3,
    known_symbols = 4,
    pilot_columns = 5,
    header_scrambler = 6,
};

inline generator format_generator(sequence which, int link_id)
{
    return generator(static_cast<uint64_t>(which) * 65536 + link_id);
}

} // namespace gr::noncoherent
