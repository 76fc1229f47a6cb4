// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/fourier.h"

#include <gnuradio/fft/fft.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <optional>
#include <span>

namespace gr::noncoherent {

struct fourier::plans {
    std::optional<fft::fft_complex_fwd> forward;
    std::optional<fft::fft_complex_rev> backward;
};

fourier::fourier(size_t size, direction way)
    : d_plans(std::make_unique<plans>()),
      d_size(size),
      d_input(way == forward ? d_plans->forward.emplace(size).get_inbuf()
                             : d_plans->backward.emplace(size).get_inbuf())
{
}

fourier::~fourier() = default;

const cfloat* fourier::run()
{
    const auto execute = [](auto& plan) {
        plan.execute();
        return plan.get_outbuf();
    };
    return d_plans->forward ? execute(*d_plans->forward) : execute(*d_plans->backward);
}

const cfloat* fourier::run(const cfloat* from)
{
    std::copy_n(from, d_size, d_input);
    return run();
}

std::vector<float> hann_window(size_t length)
{
    std::vector<float> window(length);
    for (size_t t = 0; t < length; ++t)
        window[t] = 0.5 - 0.5 * std::cos(two_pi * t / length);
    return window;
}

void fill_phasors(std::span<cfloat> out, double start, double step, double scale)
{
    // Each run of 16 is the first one turned, so the recurrence is short and the rest
    // vectorises.
    constexpr size_t run = 16;
    cfloat first[run];
    const cdouble advance = std::polar(1.0, two_pi * step);
    cdouble power = 1;
    for (auto& value : first) {
        value = cfloat(power);
        power *= advance;
    }
    cdouble turn = std::polar(scale, two_pi * start);
    for (size_t done = 0; done < out.size(); done += run, turn *= power)
        for (size_t i = 0; i < std::min(run, out.size() - done); ++i)
            out[done + i] = first[i] * cfloat(turn);
}

} // namespace gr::noncoherent
