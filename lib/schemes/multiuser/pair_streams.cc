// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/multiuser/pair_streams.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <span>
#include <string>
#include <vector>

namespace gr::noncoherent {

stream_mapper::stream_mapper(const joint_constellation& constellation,
                             int user,
                             size_t carriers)
    : d_steps(constellation.steps(user)), d_last(carriers, 1)
{
}

void stream_mapper::map(std::span<const uint8_t> labels, cfloat* symbols)
{
    for (auto label = labels.begin(); label != labels.end();)
        for (cdouble& last : d_last) {
            last *= d_steps[*label++ & (d_steps.size() - 1)];
            last *= 1.5 - 0.5 * std::norm(last); // keeps rounding from piling up
            *symbols++ = cfloat(last);
        }
}

stream_demapper::stream_demapper(const joint_constellation& constellation,
                                 size_t antennas,
                                 const std::string& metric)
    : d_demapper(constellation, 512),
      d_antennas(antennas),
      d_paper(require_choice("metric", metric, {"exact", "paper"}) == 1),
      d_powers(constellation.users(), 1)
{
}

void stream_demapper::set_noise_power(double noise_power)
{
    d_noise_power = in_range("noise_power", noise_power, 0, 1e18);
}

void stream_demapper::set_powers(const std::vector<double>& powers)
{
    require(powers.empty() || powers.size() == d_powers.size(),
            "powers needs one value for each of the " + std::to_string(d_powers.size()) +
                " users, not " + std::to_string(powers.size()));
    for (const double power : powers)
        require_range("powers", power, 1e-18, 1e18);
    d_powers = powers.empty() ? std::vector<double>(d_powers.size(), 1) : powers;
}

void stream_demapper::demap(input_planes before,
                            input_planes now,
                            size_t count,
                            std::span<float* const> llrs)
{
    const pair_model model{
        {d_powers.begin(), d_powers.end()},
        std::accumulate(d_powers.begin(), d_powers.end(), d_noise_power),
        static_cast<double>(d_antennas)};
    const size_t length = d_demapper.length(), bits = d_demapper.constellation().bits();
    for (size_t done = 0; done < count; done += length) {
        const size_t piece = std::min(length, count - done);
        d_pairs.reset(length, d_antennas);
        d_pairs.measure(advanced(before, done), advanced(now, done), 0, piece);
        if (d_paper)
            d_demapper.score_gaussian(d_pairs, model);
        else
            d_demapper.score_exact(d_pairs, model);
        d_demapper.demap(d_paper);

        for (size_t user = 0; user < llrs.size(); ++user) {
            const auto odds = d_demapper.extrinsic(user);
            for (size_t i = 0; i < piece; ++i)
                for (size_t bit = 0; bit < bits; ++bit)
                    llrs[user][(done + i) * bits + bit] =
                        d_pairs.erased(i) ? 0 : std::log(odds[bit * length + i]);
        }
    }
}

} // namespace gr::noncoherent
