// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/fourier.h"

#include <gnuradio/fft/fft.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <map>
#include <mutex>
#include <optional>
#include <span>
#include <utility>

namespace gr::noncoherent {

struct fourier::plans {
    std::optional<fft::fft_complex_fwd> forward;
    std::optional<fft::fft_complex_rev> backward;

    /// GNU Radio locks, reads and writes its file of FFTW's wisdom for every plan, which
    /// takes milliseconds. So plans that are done with wait here for the next user.
    struct shelf {
        static constexpr size_t room = 256;
        std::mutex mutex;
        std::multimap<std::pair<size_t, direction>, std::unique_ptr<plans>> idle;
    };

    /// Never destroyed, since a transform may outlive the statics.
    static shelf& shared()
    {
        static auto* const only = new shelf;
        return *only;
    }

    static std::unique_ptr<plans> take(size_t size, direction way)
    {
        {
            const std::lock_guard lock(shared().mutex);
            if (auto found = shared().idle.extract({size, way}))
                return std::move(found.mapped());
        }
        auto made = std::make_unique<plans>();
        if (way == fourier::forward)
            made->forward.emplace(size);
        else
            made->backward.emplace(size);
        return made;
    }
};

fourier::fourier(size_t size, direction way)
    : d_plans(plans::take(size, way)),
      d_size(size),
      d_input(d_plans->forward ? d_plans->forward->get_inbuf()
                               : d_plans->backward->get_inbuf())
{
    std::fill_n(d_input, size, 0);
}

fourier::~fourier()
{
    plans::shelf& shelf = plans::shared();
    const std::pair key(d_size, d_plans->forward ? forward : backward);
    const std::lock_guard lock(shelf.mutex);
    if (shelf.idle.size() < plans::shelf::room)
        shelf.idle.emplace(key, std::move(d_plans));
}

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
