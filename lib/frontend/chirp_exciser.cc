// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/chirp_exciser.h"
#include "frontend/bursts.h"
#include "kernels/vectors.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

namespace gr::noncoherent {

namespace {

/// Windows that are sampled for each frequency's median.
constexpr size_t sampled_windows = 31;

/// A bin is cut from this many times the median power, which noise reaches in one bin of
/// some thousands.
constexpr float outlier_power = 14;

/// Its neighbours go with it while they have this many times the median: the skirts of
/// the window then outweigh the signal that is cut with them.
constexpr float skirt_power = 4;

/// The spectrogram is left alone unless a tenth of the sampled windows have a bin this
/// far up, which noise never has.
constexpr float certain_power = 50;

/// Four Hann windows overlap, and their squares add up to this.
constexpr float window_overlap = 1.5f;

/// The median of each column of a row-major table. Bubbling half of the rows to the end
/// has no branches, and so works on many columns at once.
void column_medians(std::vector<float> table, std::span<float> medians)
{
    const size_t columns = medians.size(), rows = table.size() / columns;
    for (size_t last = rows; last-- > rows / 2;)
        for (float* row = table.data(); row < &table[last * columns]; row += columns)
            for (size_t k = 0; k < columns; ++k) {
                const float a = row[k], b = row[columns + k];
                const float low = a < b ? a : b, high = a > b ? a : b;
                row[k] = low;
                row[columns + k] = high;
            }
    std::copy_n(&table[rows / 2 * columns], columns, medians.begin());
}

} // namespace

chirp_exciser::chirp_exciser(size_t window)
    : d_size(window),
      d_forward(window, fourier::forward),
      d_backward(window, fourier::backward),
      d_window(hann_window(window)),
      d_usual(window),
      d_power(window),
      d_cut(window)
{
}

/// Leaves the spectra of the window that starts at `first`, and their summed power.
void chirp_exciser::transform(input_planes y, size_t length, ptrdiff_t first)
{
    const size_t skip = std::max<ptrdiff_t>(0, -first);
    const size_t end = std::min<ptrdiff_t>(d_size, length - first);
    d_spectra.resize(y.size(), d_size);
    std::fill(d_power.begin(), d_power.end(), 0);
    std::fill_n(d_forward.input(), d_size, 0);
    for (size_t n = 0; n < y.size(); ++n) {
        kernels::weigh(y[n] + (first + skip), &d_window[skip],
                       {d_forward.input() + skip, end - skip});
        std::copy_n(d_forward.run(), d_size, d_spectra[n]);
        kernels::add_power(d_spectra[n], d_power);
    }
}

/// Divides one window's powers by what is usual for each frequency, and for the moment.
void chirp_exciser::compare_with_usual(std::span<float> power) const
{
    constexpr size_t probes = 16; // bins: enough for a rough median
    std::vector<float> probed;
    for (size_t k = 0; k < d_size; ++k)
        power[k] /= d_usual[k];
    for (size_t i = 0; i < probes; ++i)
        probed.push_back(power[i * d_size / probes]);
    const float moment = std::max(1.0f, positive_quantile(std::move(probed), 0.4));
    for (float& value : power)
        value /= moment;
}

bool chirp_exciser::finds_any(input_planes y, size_t length)
{
    if (length < d_size)
        return false;
    std::vector<float> powers;
    for (size_t w = 0; w < sampled_windows; ++w) {
        transform(y, length, w * (length - d_size) / (sampled_windows - 1));
        if (d_power[0] > 0) // and not blanked
            append(powers, d_power);
    }
    if (powers.empty())
        return false;
    column_medians(powers, d_usual);
    // The empty edges of the band would make a faint interferer there look large.
    const float typical = positive_quantile(d_usual, 0.5) + 1e-30f;
    for (float& usual : d_usual)
        usual = std::max(usual, typical);

    size_t hits = 0;
    for (size_t w = 0; w < powers.size() / d_size; ++w) {
        const auto power = std::span(powers).subspan(w * d_size, d_size);
        if (std::ranges::none_of(power,
                                 [&](float p) { return p > certain_power * typical; }))
            continue;
        compare_with_usual(power);
        hits += std::ranges::max(power) > certain_power ? 1 : 0;
    }
    return hits >= sampled_windows / 10;
}

/// Sets d_cut to 1 for the bins to cut and to 0 for the others. Returns how many are 1.
size_t chirp_exciser::choose_bins()
{
    compare_with_usual(d_power);
    std::fill(d_cut.begin(), d_cut.end(), 0);
    size_t count = 0;
    for (size_t peak = 0; peak < d_size; ++peak) {
        if (!(d_power[peak] > outlier_power) || d_cut[peak] > 0)
            continue;
        d_cut[peak] = 1;
        ++count;
        for (const size_t step : {size_t{1}, d_size - 1})
            for (size_t k = (peak + step) % d_size;
                 d_power[k] > skirt_power && d_cut[k] == 0; k = (k + step) % d_size) {
                d_cut[k] = 1;
                ++count;
            }
    }
    return count;
}

double chirp_exciser::excise(output_planes y, size_t length)
{
    const input_planes in(y.data(), y.size());
    if (!finds_any(in, length))
        return 0;
    d_removed.resize(y.size(), length + 2 * d_size); // from a window before the start
    for (cfloat* plane : d_removed.out())
        std::fill_n(plane, d_removed.length(), 0);

    const size_t hop = d_size / 4;
    size_t cut = 0;
    for (size_t end = hop; end < length + d_size; end += hop) {
        transform(in, length, static_cast<ptrdiff_t>(end - d_size));
        const size_t count = choose_bins();
        cut += count;
        for (size_t n = 0; n < y.size() && count > 0; ++n) {
            const std::span<cfloat> scratch(d_backward.input(), d_size);
            kernels::weigh(d_spectra[n], d_cut.data(), scratch);
            kernels::weigh(d_backward.run(), d_window.data(), scratch);
            kernels::add_scaled(scratch.data(), 1 / (window_overlap * d_size),
                                {d_removed[n] + end, d_size});
        }
    }
    for (size_t n = 0; n < y.size(); ++n)
        kernels::add_scaled(d_removed[n] + d_size, -1, {y[n], length});
    return static_cast<double>(cut * hop) / (d_size * length);
}

} // namespace gr::noncoherent
