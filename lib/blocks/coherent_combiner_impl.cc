// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/windows.h"
#include "schemes/tdd/tap_combiner.h"

#include <gnuradio/noncoherent/coherent_combiner.h>

#include <algorithm>
#include <atomic>
#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

io_signature::sptr symbols_and_taps(int antennas, int fft_size, int estimate_size)
{
    std::vector<int> sizes(antennas, static_cast<int>(sizeof(cfloat)) * fft_size);
    sizes.push_back(static_cast<int>(sizeof(cfloat)) * estimate_size);
    return io_signature::makev(antennas + 1, antennas + 1, sizes);
}

class coherent_combiner_impl final : public coherent_combiner
{
public:
    coherent_combiner_impl(
        int antennas, int users, int taps, const window_shape& shape, separation method)
        : gr::block("coherent_combiner",
                    symbols_and_taps(antennas, shape.vlen, users * antennas * taps),
                    complex_ports(users, shape.vlen)),
          d_window(shape.window),
          d_combiner(antennas, users, taps, shape.vlen, method)
    {
        set_output_multiple(d_window);
        set_tag_propagation_policy(TPP_DONT);
    }

    void set_noise_power(double power) override
    {
        d_noise = in_range("noise_power", power, 0, 1e24);
    }

    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), d_window);
        required.back() = 1;
    }

    int general_work(int,
                     gr_vector_int&,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const size_t antennas = inputs.size() - 1;
        d_combiner.combine(planes_of(inputs).back(), d_noise,
                           planes_of(inputs).first(antennas), d_window,
                           planes_of(outputs));
        forward_tags(*this, d_window);
        for (size_t port = 0; port <= antennas; ++port)
            consume(port, port < antennas ? d_window : 1);
        return d_window;
    }

private:
    int d_window;
    tap_combiner d_combiner;
    std::atomic<float> d_noise = 0;
};

} // namespace

coherent_combiner::sptr coherent_combiner::make(int num_antennas,
                                                int num_users,
                                                int num_taps,
                                                int fft_size,
                                                int window,
                                                const std::string& method,
                                                double noise_power)
{
    require_range("num_antennas", num_antennas, 1, max_antennas);
    require_range("num_users", num_users, 1, 64);
    require_range("fft_size", fft_size, 1, 8192);
    require_range("num_taps", num_taps, 1, fft_size);
    require_range("num_users x num_antennas x num_taps",
                  num_users * num_antennas * num_taps, 1, 1 << 22);
    auto block = gnuradio::make_block_sptr<coherent_combiner_impl>(
        num_antennas, num_users, num_taps, window_shape(fft_size, window, 1),
        separation_named(method, num_antennas, num_users));
    block->set_noise_power(noise_power);
    return block;
}

} // namespace gr::noncoherent
