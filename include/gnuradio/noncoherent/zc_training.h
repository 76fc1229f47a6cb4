// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/api.h>

#include <complex>
#include <vector>

/// Zadoff-Chu sequences, s[n] = exp(-j pi root n (n + 1) / length). All cyclic shifts of
/// one are orthogonal if the length is odd and shares no factor with the root.
namespace gr::noncoherent {

inline constexpr int max_zc_length = 65521;

/// The length of the pilots of `num_users` users with `num_taps` taps each: `length`, or
/// for 0 the least prime above users x taps.
///
/// Throws std::invalid_argument, with the nearest valid value, unless the length is a
/// prime above users x taps and the root is from 1 to length - 1.
NONCOHERENT_API int
zc_pilot_length(int num_users, int num_taps, int length = 0, int root = 1);

/// One period. The length need not be prime, so LTE's 63 will do.
NONCOHERENT_API std::vector<std::complex<float>> zc_sequence(int length, int root = 1);

/// Cuts `samples` into periods y, and gives for each the mean of y[n] conj(s[n - lag]) at
/// the first `lags` cyclic lags: [period][lag]. 0 lags means all.
NONCOHERENT_API std::vector<std::complex<float>>
zc_correlate(const std::vector<std::complex<float>>& samples,
             int length,
             int root = 1,
             int lags = 0);

} // namespace gr::noncoherent
