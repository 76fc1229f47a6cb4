// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/stream_canceller.h"
#include "frontend/levels.h"
#include "frontend/matrix_taps.h"
#include "kernels/vectors.h"
#include "spatial/filter.h"
#include "support/require.h"

#include <gnuradio/noncoherent/front_end.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <string>
#include <utility>

namespace gr::noncoherent {

namespace {

/// Hops that a design learns from. More would steady the beams, but follow moving echoes
/// less, and keep a null for longer after its interferer has gone.
constexpr size_t hops_learnt = 4;

/// The mode_remover's first window, and the samples that it is given on each side of a
/// hop.
constexpr size_t canceller_window = 256;
constexpr int64_t hop_margin = stream_canceller::hop / 2;

/// Once the signal is known, a source with this many times its power is an interferer.
/// That leaves the signal 6 dB to rise.
constexpr double signal_headroom = 4;

/// The mode_remover distorts the signal by -17 dB. So it is used only if it leaves no
/// more than this share of what a fixed filter would.
constexpr double moving_share = 0.7;

/// The strongest eigenvalue of noise alone is under this many times the weakest.
constexpr double noise_spread = 2;

} // namespace

stream_canceller::stream_canceller(int antennas,
                                   int outputs,
                                   double threshold_db,
                                   int64_t clean_samples)
    : d_beams(in_range("num_antennas", antennas, 1, max_dimensions),
              in_range("num_outputs", outputs, 1, std::max(1, antennas))),
      d_remover(canceller_window),
      d_input(antennas),
      d_output(outputs, 0),
      d_ramp(hop)
{
    set_threshold_db(threshold_db);
    learn_signal(clean_samples);
    for (int64_t t = 0; t < hop; ++t)
        d_ramp[t] = 1 - (t + 0.5f) / hop;
}

void stream_canceller::set_threshold_db(double threshold_db)
{
    d_threshold = from_db(in_range("threshold_db", threshold_db, 3, 90));
    d_clean_begin = d_clean_end = 0;
    d_clean_energy = d_clean_count = 0;
}

void stream_canceller::learn_signal(int64_t samples)
{
    require_range("clean_samples", samples, 0, 1e12);
    d_clean_begin = d_length;
    d_clean_end = d_length + samples;
    d_clean_energy = d_clean_count = 0;
}

size_t stream_canceller::room() const
{
    return d_finished ? 0 : d_position + latency - d_length;
}

void stream_canceller::push(input_planes y, size_t count)
{
    const auto to = d_input.extend(count);
    for (size_t n = 0; n < y.size(); ++n)
        std::copy_n(y[n], count, to[n]);
    d_length += count;
}

void stream_canceller::finish() { d_finished = true; }

bool stream_canceller::hop_ready() const { return room() == 0 && d_position < d_length; }

bool stream_canceller::has_output() const
{
    return d_pulled < d_output.length() || hop_ready();
}

/// Adds the hop from `first` on to what is learnt from. Samples near a bad one are left
/// out: a hole in a strong interferer would look like one more.
void stream_canceller::learn(int64_t first)
{
    const int64_t order = d_beams.order(), begin = std::max<int64_t>(0, first - order),
                  end = std::min(first + hop, d_length);
    if (first >= end)
        return;
    const stream_view input = d_input.view();
    const auto planes = advanced(input.planes, begin - input.begin);
    const size_t length = end - begin;
    if (const int64_t from = std::max(first, d_clean_begin),
        to = std::min(end, d_clean_end);
        from < to) {
        input.copy(from, to - from, d_segment);
        d_clean_energy +=
            total_power(d_segment.in(), to - from) * (to - from) / planes.size();
        d_clean_count += to - from;
    }
    space_time_covariance covariance(planes.size(), order);
    size_t good = 0;
    if (std::ranges::any_of(
            planes, [&](auto plane) { return may_have_bad_samples(plane, length); }))
        for (size_t t = 0; t < length; ++t)
            if (std::ranges::any_of(planes, [&](auto plane) { return is_bad(plane[t]); }))
                covariance.add(planes, {std::exchange(good, t + 1 + order), t});
    covariance.add(planes, {good, length});
    d_recent.push_back(std::move(covariance));
    if (d_recent.size() > hops_learnt)
        d_recent.pop_front();
}

/// The power on each antenna from which a source is an interferer.
double stream_canceller::limit_for(double noise) const
{
    return d_clean_energy > 0 ? signal_headroom * d_clean_energy / d_clean_count
                              : d_threshold * noise;
}

/// Cleans d_segment, and says whether that has done better than a fixed filter can.
bool stream_canceller::remove_moving(const spatial_spectrum& still)
{
    const size_t antennas = d_segment.planes(), length = d_segment.length();
    if (antennas == 1 || length < hop)
        return false;
    const auto left_in = [&](const plane_buffer& planes) {
        return total_power(advanced(planes.in(), length / 4), length / 2);
    };
    const auto beats_still = [&](double left, size_t modes) {
        return left < moving_share * antennas *
                          std::reduce(still.levels.begin() + modes, still.levels.end());
    };
    const auto left_without = [&](size_t modes) {
        d_probe.analyse(d_segment.in(), length, {canceller_window, {4, 2}});
        d_probe.shrink(modes, 1e-3 * still.noise + 1e-20, HUGE_VALF);
        d_probe.synthesise(d_fading);
        return left_in(d_fading);
    };
    // A fixed filter takes what moves for noise. What is left in the weakest mode of each
    // place is nearer the truth.
    const double weakest = left_without(antennas - 1),
                 noise = std::min(still.noise, weakest), limit = limit_for(noise);
    if (still.levels[0] < limit || !(beats_still(weakest, antennas - 1) ||
                                     (antennas > 2 && beats_still(left_without(1), 1))))
        return false;
    const size_t modes =
        d_remover.clean(d_segment, antennas * limit / signal_headroom).modes;
    if (modes == 0 || !beats_still(left_in(d_segment), modes))
        return false;
    d_status.noise_db = to_db(noise);
    d_status.limit_db = to_db(limit);
    d_status.removed = modes;
    return true;
}

void stream_canceller::run_hop()
{
    if (d_position == 0)
        learn(0);
    learn(d_position + hop);
    space_time_covariance covariance = d_recent.front();
    for (size_t i = 1; i < d_recent.size(); ++i)
        covariance.add(d_recent[i]);
    spatial_spectrum spectrum = d_beams.spectrum_of(covariance);
    double limit = limit_for(spectrum.noise);
    const bool moved = d_status.moving;
    d_status = {d_position,
                to_db(std::reduce(spectrum.levels.begin(), spectrum.levels.end())),
                0,
                to_db(spectrum.noise),
                to_db(limit),
                d_clean_energy > 0,
                static_cast<int>(std::ranges::count_if(
                    spectrum.levels, [&](double level) { return level > limit; }))};

    const int64_t count = std::min(hop, d_length - d_position), reach = d_beams.reach(),
                  begin = std::max<int64_t>(0, d_position - hop_margin),
                  end = std::min(d_length, d_position + hop + hop_margin);
    const stream_view input = d_input.view();
    input.copy(begin, end - begin, d_segment);
    d_status.moving = remove_moving(spectrum);
    if (d_status.moving) {
        covariance = {d_segment.planes(), d_beams.order()};
        covariance.add(d_segment.in(),
                       {canceller_window, d_segment.length() - canceller_window});
        spectrum = d_beams.spectrum_of(covariance);
        limit = HUGE_VAL;
    }
    const size_t removed = d_status.removed;
    d_status.nothing_left =
        removed > 0 && !d_status.signal_known &&
        (removed + 1 >= spectrum.levels.size() ||
         spectrum.levels[d_status.moving ? 0 : removed] * spectrum.levels.size() <
             noise_spread * from_db(d_status.noise_db));
    const matrix last =
        std::exchange(d_taps, d_beams.design(covariance, std::move(spectrum), limit));

    // Bad samples stay bad, so that the outputs that they reach are known.
    plane_buffer source;
    (d_status.moving ? stream_view{d_segment.in(), begin, end} : input)
        .copy(d_position - reach, count + 2 * reach, source);
    const int64_t first = std::max(begin, d_position - reach),
                  stop = std::min(end, d_position + count + reach);
    for (size_t n = 0; n < source.planes(); ++n)
        if (may_have_bad_samples(input.at(n, first), stop - first))
            for (int64_t t = first; t < stop; ++t)
                if (is_bad(*input.at(n, t)))
                    source[n][t - d_position + reach] = NAN;
    const auto planes = advanced(source.in(), reach);
    d_output.resize(d_output.planes(), count);
    convolve(d_taps, reach, planes, count, d_output.out());
    if (d_position > 0 && moved == d_status.moving) {
        matrix change = last;
        change.add(d_taps, -1);
        d_fading.resize(d_output.planes(), count);
        convolve(change, reach, planes, count, d_fading.out());
        for (size_t l = 0; l < d_output.planes(); ++l) {
            kernels::weigh(d_fading[l], d_ramp.data(), {d_fading[l], d_fading.length()});
            kernels::add_scaled(d_fading[l], 1, {d_output[l], d_output.length()});
        }
    }
    for (cfloat* plane : d_output.out())
        zero_bad_samples(plane, count);
    d_status.output_db = to_db(total_power(d_output.in().first(1), count));
    d_pulled = 0;
    d_position += hop;
    d_input.drop_before(std::min(d_length, d_position - hop_margin));
}

size_t stream_canceller::pull(output_planes out, size_t count)
{
    if (d_pulled == d_output.length() && hop_ready())
        run_hop();
    count = std::min(count, d_output.length() - d_pulled);
    for (size_t l = 0; l < out.size(); ++l)
        std::copy_n(d_output[l] + d_pulled, count, out[l]);
    d_pulled += count;
    return count;
}

std::string canceller_status::warning() const
{
    if (!nothing_left)
        return {};
    return "a source " + std::to_string(std::lround(input_db - noise_db)) +
           " dB over the noise is being removed, and no other can be seen. If that is "
           "your "
           "signal, set threshold_db above that, or give clean_samples";
}

sample_array cancel_interference(const sample_view& samples,
                                 int num_outputs,
                                 double threshold_db,
                                 std::int64_t clean_samples,
                                 std::vector<canceller_status>* history)
{
    const size_t length = samples.length;
    stream_canceller canceller(samples.rows.size(), num_outputs, threshold_db,
                               clean_samples);
    sample_array result(num_outputs, std::vector<cfloat>(length));
    std::vector<cfloat*> planes;
    planes.reserve(result.size());
    for (auto& output : result)
        planes.push_back(output.data());
    for (size_t read = 0, written = 0; written < length;) {
        const size_t count = std::min(canceller.room(), length - read);
        canceller.push(advanced(input_planes(samples.rows), read), count);
        if ((read += count) == length)
            canceller.finish();
        written +=
            canceller.pull(advanced(output_planes(planes), written), length - written);
        if (history && written > 0)
            history->push_back(canceller.status());
    }
    return result;
}

} // namespace gr::noncoherent
