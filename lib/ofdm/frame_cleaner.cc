// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame_cleaner.h"
#include "frontend/bursts.h"
#include "support/bad_samples.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent {

namespace {

/// An output is never dropped if this share of its preamble is signal.
constexpr double signal_share = 0.2;

/// A block of samples with this many times the power of the frame's quiet parts, and of
/// the signal in its symbol, is a burst.
constexpr float burst_ratio = 4;

/// A cyclic prefix that agrees this well with its symbol's end is the signal's own.
constexpr float own_agreement = 0.6f;

/// Erasing a share s of a frame costs about as much as noise of this many times s of the
/// signal's power: the samples are lost, and their loss leaks into every carrier.
constexpr double erasure_cost = 2.5;

/// Erasing less than this share is harmless, whereas a filter that was fitted to so brief
/// a burst is poor in ways that the preamble may not show. The erasure is then favoured
/// by this factor.
constexpr double brief_erasure = 0.005, brief_favour = 2;

/// Blanked symbols are weighed as at this SINR at most, near which the codes work. Higher
/// orders of modulation need their amplitude more than their weight.
constexpr double working_sinr = 6;

} // namespace

frame_cleaner::frame_cleaner(const waveform_settings& s)
    : d_size(s.fft_size),
      d_prefix(s.cyclic_prefix),
      d_symbol(d_size + d_prefix),
      d_band{0, 1.0 * s.carriers / s.fft_size},
      d_periods(s),
      d_probe(s),
      d_exciser(chirp_window(s))
{
}

stream_view frame_cleaner::cleaned() const
{
    return {d_best.samples.in(), d_begin,
            d_begin + static_cast<int64_t>(d_best.samples.length())};
}

/// The signal's own power changes too, with fading and from one part of a frame to
/// another. Its cyclic prefix tells it from a burst.
bool frame_cleaner::has_bursts(const stream_view& view,
                               const detection& frame,
                               int64_t end) const
{
    const size_t block = d_size / 4;
    const auto planes = advanced(view.planes, frame.first_window - view.begin);
    const std::vector<float> powers =
        block_powers(planes, end - frame.first_window, block);
    const auto preamble_end = powers.begin() + d_periods.length() / block;
    const float quiet = std::min(positive_quantile(powers, 0.25),
                                 positive_quantile({powers.begin(), preamble_end}, 0.5));

    for (size_t b = 0; b < powers.size(); ++b) {
        if (!(powers[b] > burst_ratio * quiet) || !std::isfinite(powers[b]))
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
            power +=
                (energy(prefix, d_prefix / 2) + energy(prefix + d_size, d_prefix / 2)) /
                2;
        }
        const float own = std::real(agreement * phasor(-frame.carrier_offset));
        if (own < own_agreement * power || powers[b] * d_prefix > 4 * burst_ratio * own)
            return true;
    }
    return false;
}

/// A symbol that lost a share p of its samples has p times the signal added to its noise.
/// It is scaled down so that the decoders trust it no more than it deserves.
void frame_cleaner::weigh_symbols(remedy& result,
                                  std::span<const sample_run> blanked) const
{
    const size_t first = d_first_window - std::min(d_first_window, d_prefix / 2);
    std::vector<size_t> lost(d_length / d_symbol + 1);
    for (const sample_run& run : blanked)
        for (size_t t = std::max(run.first, d_first_window); t < run.end; ++t)
            lost[(t - d_first_window) / d_symbol] +=
                (t - d_first_window) % d_symbol < d_size ? 1 : 0;
    const double sinr = std::min(result.sinr, working_sinr);
    for (size_t symbol = sync_symbols; symbol < lost.size(); ++symbol) {
        const size_t at = std::min(d_length, first + symbol * d_symbol);
        const float weight = 1 / (1 + sinr * lost[symbol] / d_size);
        for (size_t n = 0; n < result.samples.planes() && lost[symbol] > 0; ++n)
            for (cfloat& sample :
                 std::span(result.samples[n] + at, std::min(d_symbol, d_length - at)))
                sample *= weight;
    }
}

/// Blanks the bursts that are left in the first `outputs` planes, and rates the result.
/// If `steady`, they are known to have none.
void frame_cleaner::finish(remedy& result, size_t outputs, bool steady)
{
    const auto bursts = steady
                            ? std::vector<sample_run>()
                            : find_bursts(result.samples.in().first(outputs), d_length);
    blank(result.samples.out(), bursts);
    result.done.erased += 1.0 * samples_in(bursts) / d_length;
    d_periods.load(advanced(result.samples.in(), d_first_window), d_carrier_offset);
    result.sinr = d_periods.after_whitening(outputs, 0).sinr + sinr_scatter;
    weigh_symbols(result, bursts);
    result.sinr /= 1 + erasure_cost * result.done.erased * result.sinr;
}

void frame_cleaner::null_interferers(const preamble_findings& found, bool bursts)
{
    using treatment = segment_whitener::bursts;
    d_whitener.whiten(d_samples.in(), d_length,
                      bursts ? treatment::expected : treatment::nulled, d_band,
                      found.loading);
    std::swap(d_best.samples, d_whitener.output());

    // The decoders null a steady interferer's output by themselves, but their pilots can
    // miss a burst.
    d_periods.load(advanced(d_best.samples.in(), d_first_window), d_carrier_offset);
    const auto holds_interferer = [&](size_t output) {
        return output + d_whitener.interferers() >= d_samples.planes() &&
               d_periods.signal(output) <
                   signal_share * std::max(d_whitener.filter().output_power(),
                                           d_periods.disturbance(output));
    };
    size_t outputs = d_samples.planes();
    for (; outputs > 1 && holds_interferer(outputs - 1); --outputs)
        std::fill_n(d_best.samples[outputs - 1], d_length, 0);

    d_best.done = {d_whitener.filter().order() + 1, d_samples.planes() - outputs, 0,
                   d_whitener.removed_images(), d_whitener.followed_motion()};
    // The whitener has searched its first fit's outputs, and these may be the very same.
    finish(d_best, outputs,
           outputs == d_samples.planes() && !d_whitener.met_bursts() &&
               !d_best.done.images && !d_best.done.motion);
}

void frame_cleaner::erase_interferers(const preamble_findings& found)
{
    d_other.done = {};
    d_other.done.erased = d_exciser.excise(d_samples.out(), d_length);
    if (found.coloured) {
        d_whitener.whiten(d_samples.in(), d_length, segment_whitener::bursts::ignored,
                          d_band, found.loading);
        d_other.done.taps = d_whitener.filter().order() + 1;
    }
    std::swap(d_other.samples, found.coloured ? d_whitener.output() : d_samples);
    finish(d_other, d_other.samples.planes());
}

std::optional<frame_cleaning> frame_cleaner::clean(const stream_view& view,
                                                   const detection& frame,
                                                   int64_t end,
                                                   suspicion why)
{
    const bool hidden = why == suspicion::hidden, bursts = has_bursts(view, frame, end);
    d_findings.reset();
    if (why == suspicion::none && !bursts)
        return std::nullopt;
    d_probe.load(view, frame);
    preamble_findings& found = d_findings.emplace(d_probe.examine());
    if (!found.worth_cleaning && !bursts && !hidden)
        return std::nullopt;
    found.interfered |= bursts || hidden;
    found.coloured |= hidden;

    d_band.centre = frame.carrier_offset / d_size;
    d_begin = std::max<int64_t>(0, frame.first_window - d_symbol);
    d_length = end - d_begin;
    d_first_window = frame.first_window - d_begin;
    d_carrier_offset = frame.carrier_offset;
    view.copy(d_begin, d_length, d_samples);

    null_interferers(found, bursts);
    if (d_whitener.met_bursts() || d_exciser.finds_any(d_samples.in(), d_length)) {
        erase_interferers(found);
        const double favour = d_other.done.erased < brief_erasure ? brief_favour : 1;
        if (favour * d_other.sinr > d_best.sinr || view.planes.size() == 1)
            std::swap(d_best, d_other);
    }
    const frame_cleaning& done = d_best.done;
    const bool beyond_beams =
        done.erased > 0 || done.images || done.motion || hidden || done.nulls > 0;
    if (!beyond_beams &&
        (done.taps <= 1 || d_best.sinr < found.plain_sinr + sinr_scatter))
        return std::nullopt;

    d_samples.resize(view.planes.size(), d_length + d_symbol);
    for (size_t n = 0; n < d_samples.planes(); ++n)
        std::fill_n(std::copy_n(d_best.samples[n], d_length, d_samples[n]), d_symbol, 0);
    std::swap(d_best.samples, d_samples);
    return done;
}

} // namespace gr::noncoherent
