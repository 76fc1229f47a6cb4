// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/zadoff_chu.h"
#include "schemes/tdd/zc_correlator.h"
#include "support/require.h"

#include <gnuradio/noncoherent/zc_training.h>

#include <algorithm>
#include <numeric>
#include <string>
#include <vector>

namespace gr::noncoherent {

namespace {

/// The value from `low` to `high` that is valid and nearest to `value`. One must exist.
template <typename Test>
int nearest_valid(int value, int low, int high, const Test& valid)
{
    value = std::clamp(value, low, high);
    for (int step = 0;; ++step)
        for (const int candidate : {value + step, value - step})
            if (candidate >= low && candidate <= high && valid(candidate))
                return candidate;
}

void check_root(int root, int length)
{
    const int nearest = nearest_valid(root, 1, length - 1,
                                      [&](int r) { return std::gcd(r, length) == 1; });
    require(root == nearest, "root must be from 1 to " + std::to_string(length - 1) +
                                 " and share no factor with the length, not " +
                                 std::to_string(root) + "; the nearest valid root is " +
                                 std::to_string(nearest));
}

} // namespace

int zc_pilot_length(int num_users, int num_taps, int length, int root)
{
    using std::to_string;
    require_range("num_users", num_users, 1, max_zc_length - 1);
    require_range("num_taps", num_taps, 1, max_zc_length - 1);
    require_range("num_users x num_taps", 1.0 * num_users * num_taps, 1,
                  max_zc_length - 1);
    const int least = prime_above(std::max(2, num_users * num_taps));
    if (length == 0)
        length = least;

    const auto is_prime = [](int n) { return prime_above(n - 1) == n; };
    const int nearest = nearest_valid(length, least, max_zc_length, is_prime);
    if (length != nearest) {
        std::string message =
            "length must be an odd prime above num_users x num_taps = " +
            to_string(num_users * num_taps) + ", not " + to_string(length) +
            "; the nearest valid length is " + to_string(nearest);
        if (length > std::max(2, num_taps) && length < least && is_prime(length))
            message += ", or keep it and lower num_users to " +
                       to_string((length - 1) / num_taps);
        require(false, message);
    }
    check_root(root, length);
    return length;
}

std::vector<cfloat> zc_sequence(int length, int root)
{
    require_range("length", length, 3, max_zc_length);
    require(length % 2 == 1, "length must be odd, not " + std::to_string(length) +
                                 "; the nearest valid length is " +
                                 std::to_string(length + 1));
    check_root(root, length);
    std::vector<cfloat> sequence(length);
    for (int n = 0; n < length; ++n)
        sequence[n] = zadoff_chu(root, n, length);
    return sequence;
}

std::vector<cfloat>
zc_correlate(const std::vector<cfloat>& samples, int length, int root, int lags)
{
    const std::vector<cfloat> sequence = zc_sequence(length, root);
    const size_t count = in_range("lags", lags, 0, length) == 0 ? length : lags;
    require(samples.size() % length == 0, "the samples must be whole periods of " +
                                              std::to_string(length) + ", not " +
                                              std::to_string(samples.size()));
    zc_correlator correlator(sequence, count);
    std::vector<cfloat> result(samples.size() / length * count);
    for (size_t period = 0; period < samples.size() / length; ++period)
        std::copy_n(correlator.correlate(&samples[period * length]), count,
                    &result[period * count]);
    return result;
}

} // namespace gr::noncoherent
