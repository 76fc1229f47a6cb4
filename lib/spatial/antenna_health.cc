// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/antenna_health.h"
#include "kernels/matrix.h"
#include "spatial/filter.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace gr::noncoherent {

namespace {

constexpr int max_lag = 12;
constexpr size_t max_peers = 4;

/// The share of I and Q values that sit at the largest one. Noise puts almost none there.
double share_at_peak(const cfloat* samples, size_t count)
{
    const std::span values(reinterpret_cast<const float*>(samples), 2 * count);
    float peak = 0, peak_power = 0;
    for (size_t i = 0; i < count; ++i) {
        peak = std::max({peak, std::abs(samples[i].real()), std::abs(samples[i].imag())});
        peak_power = std::max(peak_power, std::norm(samples[i]));
    }
    const auto square = std::count_if(values.begin(), values.end(), [&](float v) {
        return std::abs(v) > 0.9999f * peak;
    });
    const auto round = std::count_if(samples, samples + count, [&](cfloat z) {
        return std::norm(z) > 0.9999f * peak_power;
    });
    return std::max(square / 2.0, static_cast<double>(round)) / count;
}

class health_check
{
public:
    health_check(input_planes x, size_t count)
        : d_x(x.size(), count), d_mirror(1, count), d_faults(x.size())
    {
        std::vector<double> clipped(x.size());
        for (size_t n = 0; n < x.size(); ++n) {
            std::copy_n(x[n], count, d_x[n]);
            if (zero_bad_samples(d_x[n], count) > 0)
                blame(n, "bad_samples", "has NaN or infinite samples");
            clipped[n] = share_at_peak(d_x[n], count);
            const cfloat mean = std::accumulate(d_x[n], d_x[n] + count, cfloat()) /
                                static_cast<float>(count);
            std::for_each_n(d_x[n], count, [&](cfloat& sample) { sample -= mean; });
        }
        d_covariance = mean_covariance(d_x.in(), {0, count});
        find_dead_and_duplicated();
        for (size_t n = 0; n < x.size(); ++n)
            if (clipped[n] > 0.02)
                blame(n, "clipped", "is clipped; lower its gain");
        for (size_t n = x.size(); n-- > 0;)
            compare_timing(n);
        compare_levels();
    }

    std::vector<antenna_fault> faults() const
    {
        std::vector<antenna_fault> found;
        for (const auto& fault : d_faults)
            if (fault)
                found.push_back(*fault);
        return found;
    }

private:
    struct match {
        double coherence = 0;
        int lag = 0;
        double aligned = 0; ///< the coherence at lag 0
    };

    void blame(size_t n, const char* fault, const std::string& words)
    {
        if (!d_faults[n])
            d_faults[n] = antenna_fault{static_cast<int>(n), fault,
                                        "antenna " + std::to_string(n) + " " + words};
    }

    double power(size_t n) const { return d_covariance(n, n).real(); }

    double coherence(size_t n, size_t m) const
    {
        return std::abs(d_covariance(n, m)) / std::sqrt(power(n) * power(m));
    }

    /// The nearest other antennas that have no fault so far.
    std::vector<size_t> peers(size_t n) const
    {
        std::vector<size_t> nearest;
        for (size_t distance = 1;
             distance < d_faults.size() && nearest.size() < max_peers; ++distance)
            for (const size_t m : {n - distance, n + distance})
                if (m < d_faults.size() && !d_faults[m])
                    nearest.push_back(m);
        return nearest;
    }

    /// Of an even number of antennas, `upper` takes the stronger of the middle two.
    double median_power(bool upper) const
    {
        std::vector<double> powers;
        for (size_t n = 0; n < d_faults.size(); ++n)
            if (!d_faults[n])
                powers.push_back(power(n));
        std::sort(powers.begin(), powers.end());
        return powers.empty() ? 0 : powers[(powers.size() - (upper ? 0 : 1)) / 2];
    }

    void find_dead_and_duplicated()
    {
        const double typical = median_power(true);
        for (size_t n = 0; n < d_faults.size(); ++n) {
            if (power(n) <= 1e-4 * typical)
                blame(n, "dead", "is dead");
            for (size_t m = 0; m < n && !d_faults[n]; ++m)
                if (std::equal(d_x[n], d_x[n] + d_x.length(), d_x[m]))
                    blame(n, "duplicated", "is a copy of antenna " + std::to_string(m));
        }
    }

    /// The lag at which `samples`, which have antenna n's power, best match antenna m.
    match best_lag(const cfloat* samples, size_t n, size_t m) const
    {
        std::vector<const cfloat*> shifted;
        for (int i = 0; i <= 2 * max_lag; ++i)
            shifted.push_back(samples + i);
        const cfloat* reference = d_x[m] + max_lag;
        const size_t count = d_x.length() - 2 * max_lag;
        std::vector<cdouble> sums(shifted.size());
        kernels::correlate(shifted, {&reference, 1}, {0, count}, sums);

        const auto peak =
            std::max_element(sums.begin(), sums.end(), [](cdouble a, cdouble b) {
                return std::norm(a) < std::norm(b);
            });
        const double scale = 1 / (count * std::sqrt(power(n) * power(m)));
        return {std::abs(*peak) * scale, static_cast<int>(peak - sums.begin()) - max_lag,
                std::abs(sums[max_lag]) * scale};
    }

    void compare_timing(size_t n)
    {
        const auto others = peers(n);
        // One that agrees with its peers as it stands needs no search.
        if (d_faults[n] || std::any_of(others.begin(), others.end(),
                                       [&](size_t m) { return coherence(n, m) > 0.5; }))
            return;
        std::transform(d_x[n], d_x[n] + d_x.length(), d_mirror[0],
                       [](cfloat z) { return std::conj(z); });
        size_t mirrored = 0;
        std::vector<int> lags;
        for (const size_t m : others) {
            const match plain = best_lag(d_x[n], n, m);
            if (best_lag(d_mirror[0], n, m).coherence >
                std::max(0.25, 2 * plain.coherence))
                ++mirrored;
            // A street's echoes can put half of the power one sample away.
            else if (plain.coherence >
                     std::max(std::abs(plain.lag) == 1 ? 0.7 : 0.4, 2 * plain.aligned))
                lags.push_back(plain.lag);
        }
        if (2 * mirrored > others.size())
            blame(n, "mirrored", "has a mirrored spectrum; are its I and Q swapped?");
        for (const int lag : lags)
            if (2 * static_cast<size_t>(std::count(lags.begin(), lags.end(), lag)) >
                others.size())
                blame(n, lag > 0 ? "late" : "early",
                      "is " + std::to_string(std::abs(lag)) +
                          (lag > 0 ? " samples late" : " samples early"));
    }

    void compare_levels()
    {
        const double typical = median_power(false);
        for (size_t n = 0; n < d_faults.size(); ++n) {
            const auto others = peers(n);
            if (d_faults[n] || others.empty())
                continue;
            const double excess = to_db(power(n) / typical);
            double shared = 0, usual = 0;
            for (const size_t m : others) {
                shared = std::max(shared, coherence(n, m));
                for (const size_t k : others)
                    usual = std::max(usual, k == m ? 0 : coherence(k, m));
            }
            const std::string margin =
                std::to_string(std::lround(std::abs(excess))) + " dB";
            // Extra gain keeps what an antenna shares with the others; extra noise
            // dilutes it.
            if (excess > 2 && shared < 0.8 * usual && usual > 0.5 &&
                shared < 1.3 * usual / std::sqrt(from_db(excess)) &&
                (excess > 12 || usual > 0.9))
                blame(n, "noisy",
                      "is noisy: " + margin + " above the others, with little in common");
            else if (excess > 12)
                blame(n, "loud", "is " + margin + " louder than the others");
            else if (excess < -15)
                blame(n, "weak", "is " + margin + " weaker than the others");
        }
    }

    plane_buffer d_x; ///< without bad samples and without their means
    plane_buffer d_mirror;
    matrix d_covariance;
    std::vector<std::optional<antenna_fault>> d_faults;
};

} // namespace

std::vector<antenna_fault> find_antenna_faults(input_planes x, size_t count)
{
    return count < 256 ? std::vector<antenna_fault>() : health_check(x, count).faults();
}

} // namespace gr::noncoherent
