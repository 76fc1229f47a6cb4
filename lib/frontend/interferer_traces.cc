// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/interferer_traces.h"
#include "kernels/matrix.h"
#include "support/bad_samples.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <span>
#include <utility>

namespace gr::noncoherent {
namespace {

/// Traces are looked for within this many samples of the interferer itself.
constexpr size_t trace_reach = 6, trace_lags = 2 * trace_reach + 1;

/// They are worth a second fit if they make up this share of the clean outputs.
constexpr double least_trace = 0.03;

/// A polynomial of degree 8 changes little within each of so many pieces. With this many
/// samples in each, chance explains a tenth of the least trace.
constexpr size_t trace_pieces = 32, ample_piece = 128;

} // namespace

std::vector<float> legendre(size_t degree, size_t length)
{
    std::vector<float> values(length, 1), lower(length, 0);
    const float step = 2.0f / length;
    for (size_t k = 0; k < degree; ++k) {
        const float rise = (2 * k + 1.0f) / (k + 1), fall = k / (k + 1.0f);
        for (int t = 0; t < static_cast<int>(length); ++t)
            lower[t] = rise * (step * (t + 0.5f) - 1) * values[t] - fall * lower[t];
        std::swap(values, lower);
    }
    for (float& value : values)
        value *= std::sqrt(2 * degree + 1.0f);
    return values;
}

interferer_traces::interferer_traces(input_planes outputs, size_t length, bool thorough)
    : d_outputs(outputs),
      d_length(length - std::min(length, 2 * trace_reach)),
      d_piece(std::min(d_length / trace_pieces, thorough ? d_length : ample_piece))
{
    for (size_t piece = 0; piece < trace_pieces; ++piece) {
        for (const cfloat* plane : outputs.first(outputs.size() / 2))
            d_clean_energy += energy(plane + start_of(piece), d_piece);
        d_interferer_energy += energy(outputs.back() + start_of(piece), d_piece);
    }
}

size_t interferer_traces::start_of(size_t piece) const
{
    return trace_reach + (2 * piece + 1) * d_length / (2 * trace_pieces) -
           (d_piece + 1) / 2;
}

/// [piece][clean output][lag]
std::vector<cdouble> interferer_traces::correlations(bool conjugate) const
{
    const size_t clean = d_outputs.size() / 2, each = clean * trace_lags;
    std::vector<cdouble> sums(trace_pieces * each);
    std::vector<cfloat> reference(d_piece + trace_lags - 1);
    std::vector<const cfloat*> copies(trace_lags);
    for (size_t lag = 0; lag < trace_lags; ++lag)
        copies[lag] = reference.data() + lag;
    for (size_t piece = 0; piece < trace_pieces && d_piece > 0; ++piece) {
        const cfloat* from = d_outputs.back() + start_of(piece) - trace_reach;
        for (size_t t = 0; t < reference.size(); ++t)
            reference[t] = {from[t].real(), conjugate ? -from[t].imag() : from[t].imag()};
        kernels::correlate(advanced(d_outputs.first(clean), start_of(piece)), copies,
                           {0, d_piece}, std::span(sums).subspan(piece * each, each));
    }
    return sums;
}

bool interferer_traces::explain_enough(const std::vector<cdouble>& sums,
                                       size_t degree) const
{
    const std::vector<float> weights = legendre(degree, trace_pieces);
    const size_t each = sums.size() / trace_pieces;
    double explained = 0;
    for (size_t i = 0; i < each; ++i) {
        cdouble sum = 0;
        for (size_t piece = 0; piece < trace_pieces; ++piece)
            sum += sums[piece * each + i] * double{weights[piece]};
        explained += std::norm(sum);
    }
    // Twice what noise explains.
    const double chance = 2.0 * trace_lags / (trace_pieces * d_piece + 1);
    return explained > (least_trace + chance) * d_clean_energy * d_interferer_energy;
}

bool interferer_traces::show_images() const
{
    return explain_enough(correlations(true), 0);
}

bool interferer_traces::show_motion(size_t degree)
{
    if (d_plain.empty())
        d_plain = correlations(false);
    return explain_enough(d_plain, degree);
}

} // namespace gr::noncoherent
