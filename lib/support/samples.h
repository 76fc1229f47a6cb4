// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <volk/volk_alloc.hh>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <numbers>
#include <span>
#include <vector>

namespace gr::noncoherent {

using cfloat = std::complex<float>;
using cdouble = std::complex<double>;

inline constexpr double two_pi = 2 * std::numbers::pi;

/// One pointer per antenna or beam.
using input_planes = std::span<const cfloat* const>;
using output_planes = std::span<cfloat* const>;

/// A rectangle within each plane: `rows` runs of `columns` samples, `stride` apart.
struct region {
    size_t offset = 0;
    size_t columns = 0;
    size_t rows = 1;
    size_t stride = 0;

    size_t size() const { return rows * columns; }
};

/// exp(2 pi j turns)
inline cfloat phasor(double turns) { return cfloat(std::polar(1.0, two_pi * turns)); }

inline double from_db(double db) { return std::pow(10.0, db / 10); }

/// Never below -200 dB, so that silence still prints and serialises.
inline double to_db(double power) { return 10 * std::log10(std::max(1e-20, power)); }

inline std::vector<double> to_db(std::vector<double> powers)
{
    for (double& power : powers)
        power = to_db(power);
    return powers;
}

template <typename T>
void append(std::vector<T>& to, const std::vector<T>& more)
{
    to.insert(to.end(), more.begin(), more.end());
}

/// The same planes, `offset` samples further on.
template <typename Sample>
std::vector<Sample*> advanced(std::span<Sample* const> planes, size_t offset)
{
    std::vector<Sample*> moved(planes.begin(), planes.end());
    for (auto& plane : moved)
        plane += offset;
    return moved;
}

/// Owns equally long planes, each of which starts on a cache line.
class plane_buffer
{
public:
    plane_buffer() = default;
    plane_buffer(size_t planes, size_t length) { resize(planes, length); }
    plane_buffer(plane_buffer&&) = default;
    plane_buffer& operator=(plane_buffer&&) = default;

    /// Keeps the storage when it is large enough. The contents are then unspecified.
    void resize(size_t planes, size_t length)
    {
        // An odd number of cache lines keeps the planes out of each other's cache sets.
        const size_t pitch = ((length + 7) / 8 | 1) * 8;
        if (d_samples.size() < planes * pitch)
            d_samples.resize(planes * pitch);
        d_planes.resize(planes);
        for (size_t n = 0; n < planes; ++n)
            d_planes[n] = d_samples.data() + n * pitch;
        d_length = length;
    }

    size_t planes() const { return d_planes.size(); }
    size_t length() const { return d_length; }
    cfloat* operator[](size_t plane) { return d_planes[plane]; }
    const cfloat* operator[](size_t plane) const { return d_planes[plane]; }
    input_planes in() const { return {d_planes.data(), d_planes.size()}; }
    output_planes out() { return d_planes; }

private:
    volk::vector<cfloat> d_samples;
    std::vector<cfloat*> d_planes;
    size_t d_length = 0;
};

} // namespace gr::noncoherent
