// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/tdd/training_plan.h"
#include "ofdm/preamble.h"
#include "support/require.h"

#include <algorithm>
#include <string>
#include <vector>

namespace gr::noncoherent {

training_plan::training_plan(const waveform_settings& s,
                             size_t num_users,
                             size_t trainings)
    : fft_size(s.fft_size),
      carriers(s.carriers),
      root(25 + s.link_id), // the preamble's roots end at 24
      users(num_users),
      symbols(preamble_length(s) + s.data_symbols)
{
    // The band resolves delays that are fft_size / carriers apart.
    const auto resolutions = [&](int count) {
        return (count * fft_size + carriers - 1) / carriers;
    };
    taps = s.cyclic_prefix + 1 + 2 * resolutions(2);
    const size_t room =
        fft_size / (s.cyclic_prefix + std::max(s.cyclic_prefix, resolutions(12)));
    groups = (users + room - 1) / room;
    shifts = (users + groups - 1) / groups;
    spacing = fft_size / static_cast<int>(shifts);

    const size_t first = reserved_symbols(s);
    const size_t needed = first + (trainings + 1) * groups + 4;
    require(needed <= symbols,
            std::to_string(trainings) + " trainings of " + std::to_string(users) +
                " users need a frame of " + std::to_string(needed) + " symbols, not " +
                std::to_string(symbols) + "; lower trainings, or raise data_symbols");
    const size_t second = first + groups, last = symbols - groups;
    starts.push_back(first);
    for (size_t i = 0; i < trainings; ++i)
        starts.push_back(second + i * (last - second) / (trainings - 1));
    for (size_t i = 1; i < trainings; ++i)
        for (size_t symbol = starts[i] + groups; symbol < starts[i + 1]; ++symbol)
            data.push_back(symbol);
}

std::vector<cfloat> training_plan::pilot(size_t user) const
{
    const int length = prime_above(carriers);
    std::vector<cfloat> values(carriers);
    for (int column = 0; column < carriers; ++column) {
        const int k = carrier_frequency(column, carriers);
        values[column] = zadoff_chu(root, k, length) *
                         phasor(-static_cast<double>(k) * shift_of(user) / fft_size);
    }
    return values;
}

} // namespace gr::noncoherent
