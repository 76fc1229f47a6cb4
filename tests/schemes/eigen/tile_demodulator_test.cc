// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "harness/signals.h"
#include "modem/psk.h"
#include "schemes/eigen/tile_demodulator.h"

#include <array>
#include <cmath>
#include <complex>
#include <numeric>
#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

/// Short tiles over Rayleigh modes with unit noise, and some prior knowledge of their
/// bits.
struct faded_tiles {
    static constexpr size_t T = 4, count = 400;
    int order;
    size_t bits;
    std::vector<double> powers;
    plane_buffer z;
    std::vector<int> sent;
    std::vector<double> priors;

    faded_tiles(int psk_order, const std::vector<double>& mode_powers, generator& random)
        : order(psk_order),
          bits(psk_bits(order)),
          powers(mode_powers),
          z(gaussian_planes(powers.size(), count * T, random))
    {
        for (size_t tile = 0; tile < count; ++tile) {
            const unsigned word = random.below(1u << ((T - 1) * bits));
            const auto x = symbols(word);
            for (size_t l = 0; l < powers.size(); ++l) {
                const cdouble h = random.gaussian() * std::sqrt(powers[l]);
                for (size_t t = 0; t < T; ++t)
                    z[l][tile * T + t] += cfloat(h * x[t]);
            }
            for (size_t i = 0; i < (T - 1) * bits; ++i) {
                sent.push_back(bit(word, i));
                priors.push_back((sent.back() ? -1 : 1) + 2 * random.gaussian().real());
            }
        }
    }

    int bit(unsigned word, size_t i) const
    {
        return gray_label(word >> (i / bits * bits) & (order - 1)) >>
                   (bits - 1 - i % bits) &
               1;
    }

    std::vector<cdouble> symbols(unsigned word) const
    {
        std::vector<cdouble> x{1};
        for (; x.size() < T; word >>= bits)
            x.push_back(x.back() *
                        std::polar(1.0, two_pi * (word & (order - 1)) / order));
        return x;
    }

    /// Equation (6) of Jacobsen, Barriac and Madhow (2008), summed over every word, for
    /// the modes from `first` up to `end`.
    std::vector<double> exact_llrs(size_t first, size_t end) const
    {
        std::vector<double> llrs;
        const size_t length = (T - 1) * bits;
        for (size_t tile = 0; tile < count; ++tile) {
            std::vector<std::array<double, 2>> mass(length);
            for (unsigned word = 0; word < 1u << length; ++word) {
                const auto x = symbols(word);
                double exponent = 0;
                for (size_t l = first; l < end; ++l) {
                    cdouble sum = 0;
                    for (size_t t = 0; t < T; ++t)
                        sum += std::conj(x[t]) * cdouble(z[l][tile * T + t]);
                    exponent += powers[l] / (1 + T * powers[l]) * std::norm(sum);
                }
                for (size_t i = 0; i < length; ++i)
                    exponent -= bit(word, i) * priors[tile * length + i];
                for (size_t i = 0; i < length; ++i)
                    mass[i][bit(word, i)] += std::exp(exponent);
            }
            for (size_t i = 0; i < length; ++i)
                llrs.push_back(std::log(mass[i][0] / mass[i][1]) -
                               priors[tile * length + i]);
        }
        return llrs;
    }

    std::vector<double> demodulated_llrs(demodulator_kind kind) const
    {
        std::vector<int32_t> positions(count * T);
        std::iota(positions.begin(), positions.end(), 0);
        tile_demodulator demodulator(order, T, positions, kind);
        plane_buffer scaled(powers.size(), z.length());
        for (size_t l = 0; l < powers.size(); ++l)
            for (size_t i = 0; i < z.length(); ++i)
                scaled[l][i] = z[l][i] * demodulator.mode_scale(powers[l]);
        demodulator.load(scaled.in());
        const auto slots = demodulator.bit_slots();
        for (size_t i = 0; i < slots.size(); ++i)
            demodulator.priors()[slots[i]] = std::exp(priors[i]);
        demodulator.demodulate();
        std::vector<double> llrs(slots.size());
        for (size_t i = 0; i < slots.size(); ++i)
            llrs[i] = std::log(demodulator.extrinsic()[slots[i]]);
        return llrs;
    }

    /// What the LLRs, taken at their word, tell of each bit sent.
    double information(const std::vector<double>& llrs) const
    {
        double lost = 0;
        for (size_t i = 0; i < llrs.size(); ++i)
            lost += std::log2(1 + std::exp(sent[i] ? llrs[i] : -llrs[i]));
        return 1 - lost / llrs.size();
    }
};

} // namespace

TEST_CASE(eigen, joint_demodulator_keeps_nearly_all_the_information_of_brute_force)
{
    generator random(1);
    for (const int order : {2, 4, 8})
        for (const size_t modes : {1, 3}) {
            const faded_tiles tiles(
                order, std::vector<double>(modes, order * order / 3.0 / modes), random);
            const double exact = tiles.information(tiles.exact_llrs(0, modes));
            const double lost =
                exact -
                tiles.information(tiles.demodulated_llrs(demodulator_kind::joint));
            CPPUNIT_ASSERT(exact > 0.4 && exact < 0.9);
            // The first pass sees only each tile's dominant direction.
            CPPUNIT_ASSERT_MESSAGE(std::to_string(lost),
                                   lost > -0.005 && lost < (modes == 1 ? 0.02 : 0.05));
        }
}

TEST_CASE(eigen, parallel_demodulator_follows_brute_force_on_each_mode_added_up)
{
    generator random(2);
    for (const int order : {2, 4, 8}) {
        const faded_tiles tiles(order, {order * order / 4.0, order * order / 8.0},
                                random);
        const auto first = tiles.exact_llrs(0, 1), second = tiles.exact_llrs(1, 2);
        const auto llrs = tiles.demodulated_llrs(demodulator_kind::parallel);
        double error = 0, size = 0;
        for (size_t i = 0; i < llrs.size(); ++i) {
            // Not exact, since it estimates each amplitude rather than summing over it.
            const double expected = std::tanh((first[i] + second[i]) / 2);
            error += std::pow(std::tanh(llrs[i] / 2) - expected, 2);
            size += expected * expected;
        }
        CPPUNIT_ASSERT_MESSAGE(std::to_string(error / size), error < 0.05 * size);
    }
}

} // namespace gr::noncoherent
