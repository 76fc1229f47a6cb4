// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/waveform.h>

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

/// The header of on-air format 2, as docs/on-air-format.md specifies it.
namespace gr::noncoherent {

/// The code rates that a header can name, in units of 1/840: 1/6 up to 7/8. A lower one
/// would be no use, since the header itself would fail first.
inline constexpr std::array<int, 16> header_rates{140, 168, 210, 240, 280, 315, 336, 420,
                                                  480, 504, 560, 588, 630, 672, 700, 735};

/// The position of a rate among header_rates. Throws, and lists them, for any other.
int header_rate_index(double code_rate);

/// What a frame says of itself.
struct frame_header {
    static constexpr int bits = 48; ///< with its check
    static constexpr int max_rows = 64;
    static constexpr int sequence_numbers = 256;

    int scheme = 0; ///< its position in link_format
    int rows = 1;   ///< of tiles, after the preamble
    int order = 4;
    int rate = 0;    ///< a position among header_rates
    int details = 0; ///< 12 bits of the scheme's own
    int sequence = 0;

    double code_rate() const { return header_rates[rate] / 840.0; }

    uint64_t pack() const;

    /// Nothing if the check fails.
    static std::optional<frame_header> unpack(uint64_t word);

    bool operator==(const frame_header&) const = default;
};

/// The header's code: tail-biting, convolutional, of rate 1/3 and 64 states. The newest
/// bit is the lowest of the register.
struct header_code {
    static constexpr int memory = 6;
    static constexpr std::array<unsigned, 3> taps{0b1101101, 0b1001111, 0b1010111};
    static constexpr size_t coded_bits = taps.size() * frame_header::bits;

    static constexpr unsigned output(unsigned shift_register, size_t which)
    {
        return std::popcount(shift_register & taps[which]) & 1;
    }

    static std::array<uint8_t, coded_bits> encode(uint64_t word);

    /// The likeliest word, given values that are positive for a coded 0.
    static uint64_t decode(const std::array<float, coded_bits>& soft);
};

/// How the coded bits lie on the header's symbols. Each element, or chip, is the same
/// carrier of the preamble's last symbol times 1 or -1. So the header takes whatever beam
/// or delay a scheme gives its preamble, and several users' headers add up as their
/// preambles do.
class header_chips
{
public:
    explicit header_chips(const waveform_settings& settings);

    size_t size() const { return d_scrambler.size(); }

    /// The coded bit that a chip carries. The stride spreads each bit's copies over the
    /// band, and gives the first symbol a whole codeword.
    static size_t bit_of(size_t chip) { return chip * 55 % header_code::coded_bits; }

    /// The chip's sign for a coded 0.
    float scrambler(size_t chip) const { return d_scrambler[chip]; }

    /// [symbol][carrier]
    std::vector<float> signs(const frame_header& header) const;

private:
    std::vector<float> d_scrambler;
};

} // namespace gr::noncoherent
