// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/tdd/training_fit.h"
#include "kernels/vectors.h"
#include "schemes/tdd/channel_statistics.h"
#include "spatial/filter.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent {

namespace {

/// The band is split ever more finely, for as long as that gains.
constexpr std::array<size_t, 4> subband_counts{5, 10, 25, 50};

/// Whitening by a covariance of fewer snapshots costs over 1 dB.
constexpr double snapshots_per_antenna = 5;

/// Chance alone raises the log likelihood by a quarter of this for each unknown.
constexpr double charge_per_unknown = 2;

/// Draws a measured covariance towards its diagonal, as far as chance explains the rest.
void discount_correlations(matrix& covariance, double snapshots)
{
    const size_t n = covariance.rows;
    double seen = 0;
    for (size_t i = 0; i < n; ++i)
        for (size_t j = 0; j < i; ++j)
            seen += 2 * std::norm(covariance(i, j)) /
                    (covariance(i, i).real() * covariance(j, j).real());
    const double kept = 1 - shrinkage_intensity(n * (n - 1) / snapshots, seen);
    for (size_t i = 0; i < n; ++i)
        for (size_t j = 0; j < n; ++j)
            covariance(i, j) *= i == j ? 1 : kept;
}

} // namespace

training_fit::training_fit(const training_plan& plan, size_t antennas)
    : d_plan(plan),
      d_forward(plan.fft_size, fourier::forward),
      d_backward(plan.fft_size, fourier::backward),
      d_despread(plan.pilot(0)),
      d_groups(plan.groups),
      d_residuals(antennas, plan.starts.size() * plan.groups * plan.carriers),
      d_band(plan.carriers)
{
    // The fit takes up as many of the noise's dimensions as the band resolves delays.
    const double fitted = 1.0 * plan.taps * plan.carriers / plan.fft_size + 1;
    d_snapshots = d_residuals.length() - fitted * plan.users * plan.starts.size();
    for (int column = 0; column < plan.carriers; ++column) {
        d_despread[column] = std::conj(d_despread[column]);
        const float hann = 1 - phasor((column + 0.5) / plan.carriers).real();
        d_tapered.push_back(d_despread[column] * (hann / plan.carriers));
    }
    for (size_t user = 0; user < plan.users; ++user)
        d_taps.emplace_back(plan.starts.size(), antennas * plan.taps);
    std::fill_n(d_backward.input(), plan.fft_size, 0); // for the carriers not in use
}

const cfloat* training_fit::to_delays(const cfloat* carriers)
{
    const size_t half = d_plan.carriers / 2;
    std::copy_n(carriers, half, d_backward.input() + d_plan.fft_size - half);
    std::copy_n(carriers + half, half, d_backward.input() + 1);
    return d_backward.run();
}

void training_fit::to_carriers(std::span<const size_t> bins,
                               const cfloat* taps,
                               cfloat* carriers)
{
    std::fill_n(d_forward.input(), d_plan.fft_size, 0);
    for (size_t i = 0; i < bins.size(); ++i)
        d_forward.input()[bins[i]] = taps[i];
    const cfloat* spectrum = d_forward.run();
    const size_t half = d_plan.carriers / 2;
    std::copy_n(spectrum + d_plan.fft_size - half, half, carriers);
    std::copy_n(spectrum + 1, half, carriers + half);
}

void training_fit::respond(const cfloat* taps, cfloat* response)
{
    to_carriers(std::span(d_groups[0].bins).first(d_plan.taps), taps, response);
}

void training_fit::add_profile(const cfloat* symbol, std::span<float> power)
{
    kernels::multiply(symbol, d_tapered.data(), d_band);
    kernels::add_power(to_delays(d_band.data()), power);
}

void training_fit::place_taps(input_planes frame)
{
    const int size = d_plan.fft_size, taps = d_plan.taps;
    std::vector<std::vector<float>> over_floor(d_plan.groups, std::vector<float>(size));
    for (size_t group = 0; group < d_plan.groups; ++group) {
        std::vector<float>& power = over_floor[group];
        for (const size_t start : d_plan.starts)
            for (const cfloat* plane : frame)
                add_profile(plane + (start + group) * d_plan.carriers, power);
        std::vector<float> sorted = power;
        std::replace_if(
            sorted.begin(), sorted.end(), [](float value) { return std::isnan(value); },
            0);
        std::sort(sorted.begin(), sorted.end());
        const float floor = sorted[size / 4] + 1e-5f * sorted.back() + 1e-30f;
        for (float& value : power)
            value /= floor;
    }
    const auto bin = [&](size_t user, int delay) -> size_t {
        return (d_plan.shift_of(user) + delay + size) % size;
    };

    // On a log scale a weak user's paths count nearly as much as a strong one's. The run
    // holds the mean delay, and its slight taper puts a short channel in its middle.
    std::vector<double> evidence(2 * taps);
    for (size_t user = 0; user < d_plan.users; ++user)
        for (int i = 0; i < 2 * taps; ++i)
            evidence[i] +=
                std::log1p(over_floor[d_plan.group_of(user)][bin(user, i - taps)]);
    int first = -taps / 2;
    double best = 0;
    for (int start = 1; start <= taps; ++start) {
        double score = 0;
        for (int i = 0; i < taps; ++i)
            score += evidence[start + i] * (1 - std::pow((i + 0.5) / taps - 0.5, 2));
        if (score > best) {
            best = score;
            first = start - taps;
        }
    }

    d_groups.assign(d_plan.groups, {});
    for (size_t user = 0; user < d_plan.users; ++user) {
        unknowns& group = d_groups[d_plan.group_of(user)];
        float mean = 0;
        for (int i = 0; i < taps; ++i) {
            group.bins.push_back(bin(user, first + i));
            mean += over_floor[d_plan.group_of(user)][group.bins.back()] / taps;
        }
        group.ridge.resize(group.bins.size(), 1 / std::max(1.0f, mean));
    }
}

/// Solves (F^H F / fft_size + ridge) h = F^H y / fft_size for the despread `symbol` y,
/// and replaces that with the residual. Nearly all eigenvalues of the first term are 0 or
/// 1, so a few steps suffice. The others belong to the edges of the band, where users are
/// hard to tell apart. The ridge is there for those, and its bias on the rest is undone.
void training_fit::solve(const unknowns& group, cfloat* symbol)
{
    constexpr int steps = 12;
    const size_t count = group.bins.size();
    const float scale = 1.0f / d_plan.fft_size;
    d_solution.assign(count, 0);
    d_gradient.resize(count);
    d_image.resize(count);
    const cfloat* correlation = to_delays(symbol);
    for (size_t i = 0; i < count; ++i)
        d_gradient[i] = scale * correlation[group.bins[i]];
    d_direction = d_gradient;

    float error = energy(d_gradient.data(), count);
    // What is 30 dB under the noise of the strongest user's taps need not be removed.
    const float enough =
        std::max(1e-7f, 1e-3f * std::ranges::min(group.ridge)) * error + 1e-35f;
    for (int step = 0; step < steps && error > enough; ++step) {
        to_carriers(group.bins, d_direction.data(), d_band.data());
        const cfloat* back = to_delays(d_band.data());
        float curvature = 0;
        for (size_t i = 0; i < count; ++i) {
            d_image[i] = scale * back[group.bins[i]] + group.ridge[i] * d_direction[i];
            curvature += (std::conj(d_direction[i]) * d_image[i]).real();
        }
        kernels::add_scaled(d_direction.data(), error / curvature, d_solution);
        kernels::add_scaled(d_image.data(), -error / curvature, d_gradient);
        const float left = energy(d_gradient.data(), count);
        for (size_t i = 0; i < count; ++i)
            d_direction[i] = d_gradient[i] + left / error * d_direction[i];
        error = left;
    }
    for (size_t i = 0; i < count; ++i)
        d_solution[i] *= 1 + group.ridge[i];
    to_carriers(group.bins, d_solution.data(), d_band.data());
    kernels::add_scaled(d_band.data(), -1, {symbol, d_band.size()});
}

void training_fit::fit(input_planes frame)
{
    place_taps(frame);
    const size_t carriers = d_plan.carriers, taps = d_plan.taps;
    double power = 0;
    for (size_t t = 0; t < d_plan.starts.size(); ++t)
        for (size_t group = 0; group < d_plan.groups; ++group)
            for (size_t m = 0; m < frame.size(); ++m) {
                cfloat* symbol = d_residuals[m] + (t * d_plan.groups + group) * carriers;
                kernels::multiply(frame[m] + (d_plan.starts[t] + group) * carriers,
                                  d_despread.data(), {symbol, carriers});
                power += energy(symbol, carriers);
                solve(d_groups[group], symbol);
                for (size_t k = 0; k < d_solution.size() / taps; ++k)
                    std::copy_n(&d_solution[k * taps], taps,
                                d_taps[group * d_plan.shifts + k][t] + m * taps);
            }

    d_floor = 3e-5 * power / (frame.size() * d_residuals.length()) + 1e-36; // 45 dB down
    d_noise = noise_in(0, 1);
}

matrix training_fit::noise_in(size_t subband, size_t subbands) const
{
    const size_t carriers = d_plan.carriers, length = d_residuals.length();
    const region where = subband_region(subband, subbands, length / carriers, carriers);
    const double snapshots = d_snapshots * where.size() / length;
    matrix noise = sum_of_products(d_residuals.in(), where);
    noise.scale(1 / snapshots);
    for (size_t m = 0; m < noise.rows; ++m)
        noise(m, m) += d_floor;
    discount_correlations(noise, snapshots);
    return noise;
}

std::vector<matrix> training_fit::subband_noise() const
{
    const size_t antennas = d_noise.rows;
    const auto cost = [&](const std::vector<matrix>& split) {
        double sum = 0;
        for (const matrix& noise : split)
            sum += d_snapshots / split.size() * log_determinant(noise) +
                   charge_per_unknown * antennas * antennas;
        return sum;
    };
    std::vector<matrix> best{d_noise};
    double least = cost(best);
    for (const size_t count : subband_counts) {
        if (d_snapshots < snapshots_per_antenna * antennas * count ||
            count > static_cast<size_t>(d_plan.carriers))
            break;
        std::vector<matrix> split(count);
        for (size_t b = 0; b < count; ++b)
            split[b] = noise_in(b, count);
        if (const double now = cost(split); now < std::exchange(least, now))
            best = std::move(split);
        else
            break;
    }
    return best;
}

} // namespace gr::noncoherent
