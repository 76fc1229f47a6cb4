// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::noncoherent {

/// Judges a turbo loop by the number of bit errors that its decoder expects.
class turbo_progress
{
public:
    void record(float expected_errors) { d_errors.push_back(expected_errors); }

    int iterations() const { return static_cast<int>(d_errors.size()); }

    /// Whether the decisions might all be right, so that the CRC is worth computing.
    bool promising() const { return d_errors.back() < 30; }

    /// Whether the last `span` iterations left more than the share `kept` of the errors.
    bool stalled(int span, float kept) const
    {
        return iterations() > span &&
               d_errors.back() > kept * d_errors[iterations() - 1 - span];
    }

private:
    std::vector<float> d_errors;
};

} // namespace gr::noncoherent
