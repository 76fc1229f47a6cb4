// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/stream_canceller.h"
#include "frontend/matrix_taps.h"
#include "kernels/vectors.h"
#include "spatial/filter.h"
#include "support/require.h"

#include <gnuradio/noncoherent/front_end.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

namespace gr::noncoherent {

namespace {

/// Hops that a design learns from. More would steady the beams, but follow moving echoes
/// less, and keep a null for longer after its interferer has gone.
constexpr size_t hops_learnt = 4;

} // namespace

stream_canceller::stream_canceller(int antennas, int outputs, double threshold_db)
    : d_beams(in_range("num_antennas", antennas, 1, max_dimensions),
              in_range("num_outputs", outputs, 1, std::max(1, antennas)),
              from_db(in_range("threshold_db", threshold_db, 3, 90))),
      d_input(antennas),
      d_output(outputs, 0),
      d_ramp(hop)
{
    d_input.restart(-static_cast<int64_t>(d_beams.reach()));
    for (cfloat* plane : d_input.extend(d_beams.reach()))
        std::fill_n(plane, d_beams.reach(), 0);
    for (int64_t t = 0; t < hop; ++t)
        d_ramp[t] = 1 - (t + 0.5f) / hop;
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

void stream_canceller::finish()
{
    if (std::exchange(d_finished, true))
        return;
    for (cfloat* plane : d_input.extend(d_beams.reach()))
        std::fill_n(plane, d_beams.reach(), 0);
}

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

void stream_canceller::run_hop()
{
    if (d_position == 0)
        learn(0);
    learn(d_position + hop);
    space_time_covariance covariance = d_recent.front();
    for (size_t i = 1; i < d_recent.size(); ++i)
        covariance.add(d_recent[i]);
    const matrix last = std::exchange(d_taps, d_beams.design(covariance));

    const size_t count = std::min(hop, d_length - d_position), reach = d_beams.reach();
    const stream_view input = d_input.view();
    const auto planes = advanced(input.planes, d_position - input.begin);
    d_output.resize(d_output.planes(), count);
    convolve(d_taps, reach, planes, count, d_output.out());
    if (d_position > 0) {
        matrix change = last;
        change.add(d_taps, -1);
        d_fading.resize(d_output.planes(), count);
        convolve(change, reach, planes, count, d_fading.out());
        for (size_t l = 0; l < d_output.planes(); ++l) {
            kernels::weigh(d_fading[l], d_ramp.data(), {d_fading[l], count});
            kernels::add_scaled(d_fading[l], 1, {d_output[l], count});
        }
    }
    for (cfloat* plane : d_output.out())
        zero_bad_samples(plane, count);
    d_pulled = 0;
    d_position += hop;
    d_input.drop_before(d_position - reach);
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

sample_array
cancel_interference(const sample_view& samples, int num_outputs, double threshold_db)
{
    const size_t length = samples.length;
    stream_canceller canceller(samples.rows.size(), num_outputs, threshold_db);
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
    }
    return result;
}

} // namespace gr::noncoherent
