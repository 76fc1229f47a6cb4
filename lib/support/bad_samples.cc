// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/bad_samples.h"

#include <volk/volk.h>

namespace gr::noncoherent {

float energy(const cfloat* samples, size_t count)
{
    const auto* floats = reinterpret_cast<const float*>(samples);
    float sum = 0;
    volk_32f_x2_dot_prod_32f(&sum, floats, floats, 2 * count);
    return sum;
}

size_t zero_bad_samples(cfloat* samples, size_t count)
{
    if (!may_have_bad_samples(samples, count))
        return 0;
    size_t bad = 0;
    for (size_t i = 0; i < count; ++i)
        if (is_bad(samples[i])) {
            samples[i] = 0;
            ++bad;
        }
    return bad;
}

} // namespace gr::noncoherent
