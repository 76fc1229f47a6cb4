// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/matrix.h"

#include <volk/volk.h>

#include <algorithm>
#include <complex>
#include <cstdlib>
#include <string_view>

namespace gr::noncoherent::kernels::volk_form {

namespace {

void scale(cfloat* out, const cfloat* in, cfloat factor, size_t count)
{
#if VOLK_VERSION >= 030100
    volk_32fc_s32fc_multiply2_32fc(out, in, &factor, count);
#else
    volk_32fc_s32fc_multiply_32fc(out, in, factor, count);
#endif
}

} // namespace

bool selected()
{
    static const char* const choice = std::getenv("NONCOHERENT_KERNELS");
    return choice != nullptr && std::string_view(choice) == "volk";
}

void correlate(
    input_planes a, input_planes b, const region& where, bool lower_only, cdouble* sums)
{
    for (size_t row = 0; row < where.rows; ++row) {
        const size_t at = where.offset + row * where.stride;
        for (size_t i = 0; i < a.size(); ++i)
            for (size_t j = 0; j < (lower_only ? i + 1 : b.size()); ++j) {
                cfloat sum;
                volk_32fc_x2_conjugate_dot_prod_32fc(&sum, a[i] + at, b[j] + at,
                                                     where.columns);
                sums[i * b.size() + j] += sum;
            }
    }
}

void project(input_planes y,
             const cfloat* weights,
             const region& where,
             output_planes out)
{
    constexpr size_t chunk = 1024;
    alignas(64) static thread_local cfloat term[chunk];
    for (size_t row = 0; row < where.rows; ++row)
        for (size_t done = 0; done < where.columns; done += chunk) {
            const size_t at = where.offset + row * where.stride + done;
            const size_t count = std::min(chunk, where.columns - done);
            for (size_t l = 0; l < out.size(); ++l) {
                const cfloat* w = weights + l * y.size();
                scale(out[l] + at, y[0] + at, std::conj(w[0]), count);
                for (size_t n = 1; n < y.size(); ++n) {
                    scale(term, y[n] + at, std::conj(w[n]), count);
                    volk_32fc_x2_add_32fc(out[l] + at, out[l] + at, term, count);
                }
            }
        }
}

} // namespace gr::noncoherent::kernels::volk_form
