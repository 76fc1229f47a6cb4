// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/frame_cleaner.h"

#include "frontend/levels.h"
#include "frontend/tones.h"
#include "ofdm/preamble.h"
#include "support/bad_samples.h"

#include <volk/volk.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// A block of a quarter symbol with this many times the power of the frame's quiet parts
/// is a burst, unless it is the signal's own. Noise alone never gets there.
constexpr float burst_ratio = 4;

/// A cyclic prefix that agrees this well with its symbol's end is the signal's own, at an
/// SNR of 2 dB or more.
constexpr float own_agreement = 0.6f;

/// Spurs are sought in this many bins for each subcarrier. One that has the power of
/// three subcarriers then shows.
constexpr size_t spur_resolution = 8;

/// The trials of a null run on the preamble, and as far beyond it as their neighbourhoods
/// reach.
constexpr size_t judged_symbols = 10;

/// Beams that move remove an interferer of up to this many times the signal and the noise
/// (12 dB). Fading often puts such a one under the signal, which a null then takes
/// instead.
constexpr double mild_interferer = 16;

/// Symbols are weighed as at this SINR, near which the codes work under pulses.
constexpr float working_sinr = 6;

} // namespace

frame_cleaner::frame_cleaner(const waveform_settings& s)
    : d_size(s.fft_size),
      d_prefix(s.cyclic_prefix),
      d_symbol(d_size + d_prefix),
      d_band{0, 1.0 * s.carriers / s.fft_size},
      d_probe(s),
      d_remover(std::bit_floor(d_size))
{
}

stream_view frame_cleaner::cleaned() const
{
    return {d_samples.in(), d_begin, d_begin + static_cast<int64_t>(d_samples.length())};
}

/// The signal's own power changes too, with fading and with the radio's gain. Its cyclic
/// prefix tells it from a burst.
bool frame_cleaner::has_bursts(const detection& frame) const
{
    const size_t block = d_size / 4;
    const auto planes = advanced(d_samples.in(), d_first);
    const std::vector<float> powers = block_powers(planes, d_length, block);
    const auto preamble_end = powers.begin() + d_probe.length() / block;
    const float quiet = std::min(positive_quantile(powers, 0.25),
                                 positive_quantile({powers.begin(), preamble_end}, 0.5));
    size_t loud = 0, foreign = 0;
    for (size_t b = 0; b < powers.size(); ++b) {
        if (!(powers[b] > burst_ratio * quiet))
            continue;
        const size_t symbol = std::max<size_t>(1, (b * block + block / 2) / d_symbol);
        cfloat agreement = 0;
        float power = 0;
        for (const cfloat* plane : planes) {
            // The window starts about half a prefix into its symbol.
            const cfloat* prefix = plane + symbol * d_symbol - d_prefix / 2;
            cfloat sum;
            volk_32fc_x2_conjugate_dot_prod_32fc(&sum, prefix + d_size, prefix,
                                                 d_prefix / 2);
            agreement += sum;
            power += std::sqrt(energy(prefix, d_prefix / 2)) *
                     std::sqrt(energy(prefix + d_size, d_prefix / 2));
        }
        const float own = std::real(agreement * phasor(-frame.carrier_offset));
        ++loud;
        foreign +=
            own < own_agreement * power || powers[b] * d_prefix > 4 * burst_ratio * own
                ? 1
                : 0;
    }
    return 4 * foreign >
           loud; // a step of gain spoils the prefix of the symbol that it falls in
}

/// Gives nothing unless the predictor leaves nothing but pulses for the mode_remover to
/// do. A chirp leaves its outputs steady, but as strong as it is.
std::optional<frame_cleaning> frame_cleaner::predict(const detection& frame,
                                                     const preamble_findings& found)
{
    // It takes no more than the frame, and what its taps and a new timing can reach.
    const size_t lead = std::min(d_first, d_symbol / 2),
                 length =
                     lead + std::min(d_length + d_prefix, d_samples.length() - d_first);
    d_band.centre = frame.carrier_offset / d_size;
    const auto planes = advanced(d_samples.in(), d_first - lead);
    d_predictor.whiten(planes, length, d_band, found.loading);
    plane_buffer& white = d_predictor.output();
    const auto steady = [&] {
        return unsteadiness(advanced(white.in(), lead), d_length) < most_unsteadiness;
    };
    mode_remover::outcome pulses;
    if (!steady()) {
        // The filter has spent itself on any pulses too, so it is fitted again without
        // them.
        if ((pulses = d_remover.erase_pulses(white)).erased.empty())
            return std::nullopt;
        d_predictor.whiten(planes, length, d_band, found.loading, pulses.spared(length));
        if (pulses = d_remover.erase_pulses(white); !steady())
            return std::nullopt;
    }
    if (total_power(white.in(), length) >
        2 * white.planes() * (found.signal_power + found.noise_power))
        return std::nullopt;
    std::swap(d_samples, white);
    d_begin += d_first - lead;
    d_first = lead;
    return frame_cleaning{d_predictor.filter().order() + 1, weigh_symbols(pulses),
                          found.signal_power};
}

/// A symbol that lost a share p of its samples has p times the signal added to its noise.
/// It is scaled down against the others, so that the decoders trust it no more than it
/// deserves. Returns the mean share.
double frame_cleaner::weigh_symbols(const mode_remover::outcome& removed)
{
    if (removed.erased.empty())
        return 0;
    std::vector<float> lost;
    for (size_t at = d_first; at + d_size <= d_first + d_length; at += d_symbol) {
        lost.push_back(0);
        for (size_t t = at; t < at + d_size; ++t)
            lost.back() += removed.erased[(t + removed.hop / 2) / removed.hop] / d_size;
    }
    const float usual = std::reduce(lost.begin(), lost.end()) / lost.size();
    for (size_t symbol = sync_symbols; symbol < lost.size(); ++symbol)
        for (cfloat* plane : d_samples.out())
            for (cfloat& sample :
                 std::span(plane + d_first + symbol * d_symbol - d_prefix, d_symbol))
                sample /= 1 + working_sinr * std::max(0.0f, lost[symbol] - usual);
    return usual;
}

std::optional<frame_cleaning>
frame_cleaner::clean(const stream_view& view, detection frame, int symbols, bool hidden)
{
    const size_t length = view.end - view.begin;
    d_begin = view.begin;
    d_first = frame.first_window - d_begin;
    d_length = std::min(symbols * d_symbol - d_prefix, length - d_first);
    view.copy(d_begin, length, d_samples);
    // Whatever hid a frame hides its spurs too.
    const size_t bins = std::bit_floor(std::min(spur_resolution * d_size, length / 8));
    const bool spurs = (std::exchange(frame.tones, false) || !hidden) &&
                       cancel_tones(d_samples.out(), length, bins) > 0;
    d_probe.load(cleaned(), frame);
    const preamble_findings found = d_probe.examine();
    frame_cleaning done{0, 0, found.signal_power};
    const auto unfiltered = spurs ? std::optional(done) : std::nullopt;

    if (const auto fixed = found.needs_filter ? predict(frame, found) : std::nullopt) {
        const bool beyond_beams =
            fixed->taps > 1 || fixed->erased > 0 || d_predictor.removed_images();
        return beyond_beams || hidden || spurs ? fixed : std::nullopt;
    }
    const auto planes = advanced(d_samples.in(), d_first);
    if (!found.needs_filter && !hidden && !has_bursts(frame) &&
        (!found.interfered || unsteadiness(planes, d_length) < most_unsteadiness))
        return unfiltered;

    // A burst on the preamble makes the noise seem larger than the quiet parts allow, and
    // a part of that noise may pass for signal.
    const double quiet =
                     positive_quantile(block_powers(planes, d_length, d_size / 2), 0.2),
                 wanted =
                     std::min(found.signal_power + found.noise_power,
                              std::max(quiet, found.signal_power - found.noise_power));
    const mode_remover::judge preamble{
        d_first + judged_symbols * d_symbol, [&](const plane_buffer& trial) {
            d_probe.load(
                {trial.in(), d_begin, d_begin + static_cast<int64_t>(trial.length())},
                frame);
            return d_probe.plain_sinr() + 1;
        }};
    done.mild = total_power(planes, d_length) < mild_interferer * wanted;
    const mode_remover::outcome removed =
        d_remover.clean(d_samples, wanted, found.interfered ? &preamble : nullptr);
    if (removed.window == 0)
        return unfiltered;
    done.taps = removed.window;
    done.erased = weigh_symbols(removed);
    return done;
}

} // namespace gr::noncoherent
