// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/multiuser/pair_demapper.h"

#include <cstdint>
#include <span>
#include <string>
#include <vector>

/// Mapping and demapping of endless streams, whose items are `carriers` symbols.
namespace gr::noncoherent {

class stream_mapper
{
public:
    stream_mapper(const joint_constellation& constellation, int user, size_t carriers);

    /// `labels` is whole items; only their low bits count.
    void map(std::span<const uint8_t> labels, cfloat* symbols);

private:
    std::vector<cdouble> d_steps, d_last;
};

class stream_demapper
{
public:
    /// `metric` is "exact" or "paper". Users and noise start with unit power.
    stream_demapper(const joint_constellation& constellation,
                    size_t antennas,
                    const std::string& metric);

    void set_noise_power(double noise_power);

    /// One for each user, or none for 1 each.
    void set_powers(const std::vector<double>& powers);

    /// Writes [pair][bit] LLRs for each user.
    void demap(input_planes before,
               input_planes now,
               size_t count,
               std::span<float* const> llrs);

private:
    pair_demapper d_demapper;
    pair_statistics d_pairs;
    size_t d_antennas;
    bool d_paper;
    double d_noise_power = 1;
    std::vector<double> d_powers;
};

} // namespace gr::noncoherent
