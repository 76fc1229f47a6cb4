// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <span>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// How one complex sample is stored: I then Q, each of `width` bytes.
struct sample_type {
    char kind = 'f'; ///< 'f' float, 'i' signed, 'u' unsigned
    int width = 4;
    bool big_endian = false;

    /// Takes SigMF's names, little-endian without a suffix, and the spellings "sc16" and
    /// "cs16" of UHD and SoapySDR. Errors start with `owner`; a real type is one.
    static sample_type parse(const std::string& owner, const std::string& name);

    std::string name() const;
    std::size_t bytes() const { return 2 * static_cast<std::size_t>(width); }
    bool operator==(const sample_type&) const = default;
};

/// Converts whole interleaved samples of `channels.size()` channels into
/// `channels[c][offset...]`. Integers of b bits are divided by 2^(b-1), after unsigned
/// ones lose 2^(b-1). `stored` is aligned for its type, and is clobbered.
void unpack_samples(sample_type type,
                    std::span<char> stored,
                    std::span<std::complex<float>* const> channels,
                    std::size_t offset,
                    std::vector<std::complex<float>>& scratch);

/// The reverse, for cf32_le or ci16_le: fills `stored` from `channels[c][offset...]`.
/// Returns the number of values that were beyond full scale, and are clipped.
std::size_t pack_samples(sample_type type,
                         std::span<const std::complex<float>* const> channels,
                         std::size_t offset,
                         std::span<char> stored);

} // namespace gr::noncoherent
