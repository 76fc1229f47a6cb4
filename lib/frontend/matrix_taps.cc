// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/matrix_taps.h"
#include "spatial/filter.h"

#include <complex>
#include <vector>

namespace gr::noncoherent {

matrix response_of(const matrix& taps, size_t inputs, size_t ahead, double frequency)
{
    const cdouble step = std::polar(1.0, -two_pi * frequency);
    cdouble turn = std::polar(1.0, two_pi * frequency * ahead);
    matrix response(taps.rows, inputs);
    for (size_t first = 0; first < taps.columns; first += inputs, turn *= step)
        for (size_t i = 0; i < taps.rows; ++i)
            for (size_t n = 0; n < inputs; ++n)
                response(i, n) += taps(i, first + n) * turn;
    return response;
}

matrix centred_taps(std::span<const matrix> responses, size_t reach)
{
    const size_t count = responses.size(), inputs = responses[0].columns;
    matrix taps(responses[0].rows, (2 * reach + 1) * inputs);
    for (size_t k = 0; k < count; ++k) {
        const cdouble step = std::polar(1.0, two_pi * k / count);
        cdouble turn = std::polar(1.0 / count, -two_pi * k * reach / count);
        for (size_t first = 0; first < taps.columns; first += inputs, turn *= step)
            for (size_t i = 0; i < taps.rows; ++i)
                for (size_t n = 0; n < inputs; ++n)
                    taps(i, first + n) += responses[k](i, n) * turn;
    }
    return taps;
}

void convolve(
    const matrix& taps, size_t ahead, input_planes y, size_t count, output_planes out)
{
    std::vector<const cfloat*> delayed;
    for (size_t lag = 0; lag < taps.columns / y.size(); ++lag)
        for (const cfloat* plane : y)
            delayed.push_back(plane + ahead - lag);
    apply(taps, delayed, {0, count}, out);
}

} // namespace gr::noncoherent
