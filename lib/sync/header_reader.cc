// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/header_reader.h"
#include "kernels/vectors.h"
#include "ofdm/frame_layout.h"
#include "spatial/filter.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <functional>

namespace gr::noncoherent {
namespace {

/// A subband has this many samples of noise for each antenna, and at least 50, so that
/// its beams lose under half a dB.
constexpr size_t noise_samples_per_antenna = 10, least_noise_samples = 50;

/// The channel is averaged over neighbouring carriers until its estimate has this SNR on
/// each antenna, but over no more than echoes allow.
constexpr double estimate_snr = 10;
constexpr int widest_average = 10; ///< carriers on each side

/// Below this SNR the header needs the whole preamble for its reference. Above it, the
/// nearest symbols are better, since a channel can change within seven.
constexpr double weak_snr = 2;

/// A header is believed if its chips agree with its codeword well enough: the square of
/// their sum over the sum of their squares. A frame of format 1 must not pass, though the
/// best of 2^48 codewords always agrees somewhat. So the bound rises with the agreement
/// that the preamble promises. With the check, it lets one such frame in 100 million
/// pass.
constexpr double least_agreement = 66, ample_agreement = 100, share_of_promise = 0.3;

/// Below this SNR no frame of format 1 decodes, so a false header costs nothing, and the
/// check alone decides.
constexpr double hopeless_snr = 0.25;

} // namespace

header_reader::header_reader(const waveform_settings& s)
    : d_carriers(s.carriers),
      d_added_symbols(symbols_added_by_header(s)),
      d_elements((preamble_length(s) + s.data_symbols) * d_carriers),
      d_chips(s),
      d_known(frame_layout(s).background()),
      d_combined(d_carriers),
      d_soft(d_chips.size())
{
    d_known.resize(sync_symbols * d_carriers);
    for (cfloat& symbol : d_known)
        symbol = std::conj(symbol);
}

/// Leaves each preamble symbol's channel in d_channels, and fills d_inverses. Returns the
/// SNR of an element after combining.
double header_reader::measure_preamble(input_planes symbols)
{
    const size_t antennas = symbols.size(), K = d_carriers;
    d_channels.resize(antennas, sync_symbols * K);
    d_sums.resize(antennas, 2 * K);
    d_differences.resize(antennas, 2 * K);
    for (size_t n = 0; n < antennas; ++n) {
        kernels::multiply(symbols[n], d_known.data(), {d_channels[n], d_known.size()});
        for (size_t root = 0; root < 2; ++root) {
            const cfloat* first = d_channels[n] + 2 * root * K;
            std::transform(first, first + K, first + K, d_sums[n] + root * K,
                           std::plus());
            std::transform(first, first + K, first + K, d_differences[n] + root * K,
                           std::minus());
        }
    }

    const matrix total = sum_of_products(d_sums.in(), {0, 2 * K});
    matrix floor = total, whole(antennas, antennas);
    floor.keep_diagonal();
    d_inverses.resize(std::max<size_t>(
        1, 2 * K / std::max(least_noise_samples, noise_samples_per_antenna * antennas)));
    for (size_t b = 0; b < d_inverses.size(); ++b) {
        matrix noise = sum_of_products(d_differences.in(),
                                       subband_region(b, d_inverses.size(), 2, K));
        noise.add(floor, 1e-6);
        whole.add(noise);
        const matrix white = whitener(noise);
        d_inverses[b] = adjoint(white) * white;
    }
    return std::max(0.01, (filtered(whitener(whole), total).trace() - antennas) / 2);
}

/// Fills d_soft for the symbols of the attempt.
void header_reader::combine(input_planes symbols, const attempt& use, double snr)
{
    const size_t antennas = symbols.size();
    const int K = d_carriers, references = sync_symbols - use.first_reference;
    const int reach = std::min<double>(widest_average,
                                       estimate_snr * antennas / (2 * references * snr));
    d_scratch.resize(antennas, K);
    d_beams.resize(antennas, K);
    for (size_t n = 0; n < antennas; ++n) {
        std::fill(d_combined.begin(), d_combined.end(), 0);
        for (int symbol = use.first_reference; symbol < sync_symbols; ++symbol)
            kernels::add_scaled(d_channels[n] + symbol * K, 1, d_combined);
        std::fill_n(d_scratch[n], K, 0);
        for (int shift = -reach; shift <= reach; ++shift)
            kernels::add_scaled(
                &d_combined[std::max(0, shift)], 1,
                {d_scratch[n] + std::max(0, -shift), d_carriers - std::abs(shift)});
    }
    for (size_t b = 0; b < d_inverses.size(); ++b)
        apply(d_inverses[b], d_scratch.in(), subband_region(b, d_inverses.size(), 1, K),
              d_beams.out());

    for (int symbol = 0; symbol < use.symbols; ++symbol) {
        std::fill(d_combined.begin(), d_combined.end(), 0);
        for (size_t n = 0; n < antennas; ++n)
            kernels::add_products(d_beams[n], symbols[n] + (sync_symbols + symbol) * K,
                                  d_combined);
        kernels::multiply(d_combined.data(), &d_known[(sync_symbols - 1) * K],
                          d_combined);
        // A symbol that a burst has hit is loud, and so counts for little.
        const float weight = 1 / (energy(d_combined.data(), K) + 1e-20f);
        for (int k = 0; k < K; ++k)
            d_soft[symbol * K + k] =
                d_combined[k].real() * weight * d_chips.scrambler(symbol * K + k);
    }
}

std::optional<frame_header> header_reader::decide(size_t chips, double snr) const
{
    std::array<float, header_code::coded_bits> soft{};
    double squares = 0;
    for (size_t chip = 0; chip < chips; ++chip) {
        soft[header_chips::bit_of(chip)] += d_soft[chip];
        squares += static_cast<double>(d_soft[chip]) * d_soft[chip];
    }
    if (!(squares > 0) || !std::isfinite(squares))
        return std::nullopt;

    const double promised = chips * 2 * snr / (1 + 2 * snr);
    const double least = snr > hopeless_snr
                             ? squares * std::clamp(share_of_promise * promised,
                                                    least_agreement, ample_agreement)
                             : 0;
    double sum = 0;
    for (const float value : soft)
        sum += std::abs(value);
    if (sum * sum < least) // no codeword could agree well enough
        return std::nullopt;

    const uint64_t word = header_code::decode(soft);
    const auto coded = header_code::encode(word);
    sum = 0;
    for (size_t bit = 0; bit < coded.size(); ++bit)
        sum += coded[bit] ? -soft[bit] : soft[bit];
    return sum * sum < least ? std::nullopt : frame_header::unpack(word);
}

std::optional<frame_header> header_reader::read(input_planes symbols)
{
    if (symbols.size() > max_dimensions) {
        const region head{0, (sync_symbols + header_symbols) * d_carriers};
        const matrix strongest =
            dominant_subspace(symbols, head, max_dimensions, d_reduced);
        d_reduced.resize(max_dimensions, head.size());
        apply(strongest, symbols, head, d_reduced.out());
        symbols = d_reduced.in();
    }
    const double snr = measure_preamble(symbols);
    const attempt nearest{sync_symbols - 1, 1}, last_root{2, header_symbols},
        all{0, header_symbols};
    for (const attempt& use : {snr < weak_snr ? all : nearest, last_root}) {
        combine(symbols, use, snr);
        if (const auto header = decide(use.symbols * d_carriers, snr))
            return header;
    }
    return std::nullopt;
}

void header_reader::remove(const frame_header& header,
                           const plane_buffer& on_air,
                           output_planes frame) const
{
    const size_t preamble = sync_symbols * d_carriers,
                 shared = (header_symbols - d_added_symbols) * d_carriers;
    const std::vector<float> signs = d_chips.signs(header);
    for (size_t n = 0; n < frame.size(); ++n) {
        cfloat* next = std::copy_n(on_air[n], preamble, frame[n]);
        kernels::weigh(on_air[n] + preamble, signs.data(), {next, shared});
        next = std::copy(on_air[n] + preamble + signs.size(), on_air[n] + on_air.length(),
                         next + shared);
        std::fill(next, frame[n] + d_elements, 0);
    }
}

} // namespace gr::noncoherent
