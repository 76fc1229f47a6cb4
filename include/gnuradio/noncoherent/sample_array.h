// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstddef>
#include <stdexcept>
#include <vector>

namespace gr::noncoherent {

/// Complex values in rows of equal length. Samples are [channel][sample].
using sample_array = std::vector<std::vector<std::complex<float>>>;

/// The same, in memory that someone else owns.
struct sample_view {
    std::vector<const std::complex<float>*> rows;
    std::size_t length = 0; ///< of each row

    sample_view() = default;

    /// Throws std::invalid_argument if the rows differ in length.
    sample_view(const sample_array& samples)
        : length(samples.empty() ? 0 : samples[0].size())
    {
        for (const auto& row : samples) {
            if (row.size() != length)
                throw std::invalid_argument("all rows of an array must be equally long");
            rows.push_back(row.data());
        }
    }
};

} // namespace gr::noncoherent
