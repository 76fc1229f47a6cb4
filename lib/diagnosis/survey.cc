// SPDX-License-Identifier: GPL-3.0-or-later
#include "diagnosis/spectrum_meter.h"
#include "spatial/antenna_health.h"
#include "spatial/filter.h"
#include "support/bad_samples.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <vector>

namespace gr::noncoherent {

namespace {

/// The mean power of the short stretches that are within 12 dB of the level which the
/// loudest of them reach. A histogram by decibel keeps the memory constant.
class burst_meter
{
public:
    void add(input_planes x, size_t count)
    {
        for (size_t at = 0; at < count; at += stretch) {
            const size_t length = std::min(stretch, count - at);
            double sum = 0;
            for (const cfloat* plane : x)
                sum += energy(plane + at, length) / x.size();
            level& entry = d_levels[static_cast<int>(std::floor(to_db(sum / length)))];
            entry.energy += sum;
            entry.samples += length;
            d_energy += sum;
        }
    }

    double power() const
    {
        level loud;
        int top = 0;
        for (auto entry = d_levels.rbegin(); entry != d_levels.rend(); ++entry) {
            if (loud.energy <= d_energy / 2)
                top = entry->first;
            if (entry->first < top - 12)
                break;
            loud.energy += entry->second.energy;
            loud.samples += entry->second.samples;
        }
        return loud.samples > 0 ? loud.energy / loud.samples : 0;
    }

private:
    static constexpr size_t stretch = 64;
    struct level {
        double energy = 0;
        double samples = 0;
    };
    std::map<int, level> d_levels;
    double d_energy = 0;
};

} // namespace

recording_survey survey_recording(recording_reader& reader)
{
    constexpr size_t piece = 4 * health_samples;
    recording_survey survey;
    const size_t antennas = survey.antennas = reader.info().num_antennas;
    plane_buffer x(antennas, piece);
    matrix sums(antennas, antennas);
    spectrum_meter spectrum(antennas, 256);
    burst_meter bursts;
    std::vector<uint64_t> bad(antennas);

    double checked_energy = -1;
    while (const size_t count = reader.read(x.out().data(), piece)) {
        for (size_t n = 0; n < antennas; ++n)
            bad[n] += zero_bad_samples(x[n], count);
        const matrix products = sum_of_products(x.in(), {0, count});
        // Faults show best where there is signal, so look again at each much louder
        // piece.
        if (products.trace() > 1.5 * checked_energy) {
            checked_energy = products.trace();
            survey.faults = find_antenna_faults(x.in(), count);
        }
        sums.add(products);
        spectrum.add(x.in(), count);
        bursts.add(x.in(), count);
        survey.samples += count;
    }

    for (size_t n = 0; n < antennas; ++n) {
        survey.power_db.push_back(
            to_db(sums(n, n).real() / std::max<uint64_t>(1, survey.samples)));
        survey.spectrum_db.push_back(to_db(spectrum.power(n)));
        survey.bad_samples += bad[n];
        if (bad[n] == 0)
            continue;
        const int antenna = static_cast<int>(n);
        std::erase_if(survey.faults,
                      [&](const auto& fault) { return fault.antenna == antenna; });
        survey.faults.push_back({antenna, "bad_samples",
                                 "antenna " + std::to_string(n) + " has " +
                                     std::to_string(bad[n]) +
                                     " NaN or infinite samples"});
    }
    for (const double value : eigenvalues(sums))
        survey.eigenvalue_shares.push_back(value > 0 ? value / sums.trace() : 0);
    survey.burst_power = bursts.power();
    return survey;
}

} // namespace gr::noncoherent
