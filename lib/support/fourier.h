// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <memory>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// GNU Radio's FFT, unnormalised, behind a header that is quick to compile.
class fourier
{
public:
    enum direction { forward, backward };

    fourier(size_t size, direction way);
    ~fourier();

    /// Where to put the `size` samples to transform.
    cfloat* input() { return d_input; }

    /// Transforms input(). The result is valid until the next call.
    const cfloat* run();

    /// Copies `from` to input() first.
    const cfloat* run(const cfloat* from);

private:
    struct plans;
    std::unique_ptr<plans> d_plans;
    size_t d_size;
    cfloat* d_input;
};

/// The FFT bin of a frequency from -size to size - 1.
inline size_t bin_of(int frequency, int size)
{
    return frequency < 0 ? frequency + size : frequency;
}

/// The periodic Hann window, which adds up to 1 at a hop of half its length.
std::vector<float> hann_window(size_t length);

/// out[n] = scale exp(2 pi j (start + n step)), with start and step in turns.
void fill_phasors(std::span<cfloat> out, double start, double step, double scale = 1);

} // namespace gr::noncoherent
