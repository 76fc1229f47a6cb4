// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ports.h"
#include "channel/array_model.h"

#include <gnuradio/noncoherent/array_channel.h>

#include <mutex>

namespace gr::noncoherent {
namespace {

class array_channel_impl final : public array_channel
{
public:
    explicit array_channel_impl(array_model model)
        : gr::block("array_channel",
                    complex_ports(model.inputs()),
                    complex_ports(model.antenna_gains().size())),
          d_model(std::move(model))
    {
        set_tag_propagation_policy(TPP_DONT);
        for (int port = 0; port < output_signature()->max_streams(); ++port)
            set_min_output_buffer(port, 32768); // fewer turns through the scheduler
    }

    void set_snr(double snr_db) override
    {
        const std::lock_guard lock(d_mutex);
        d_model.set_snr(snr_db);
    }

    void set_power(int emitter, double power_db) override
    {
        const std::lock_guard lock(d_mutex);
        d_model.set_power(emitter, power_db);
    }

    void set_angle(int emitter, double angle) override
    {
        const std::lock_guard lock(d_mutex);
        d_model.set_angle(emitter, angle);
    }

    std::vector<gr_complex> antenna_gains() const override
    {
        return d_model.antenna_gains();
    }

    void forecast(int, gr_vector_int& required) override
    {
        for (size_t i = 0; i < required.size(); ++i)
            required[i] = d_model.input(i).shortfall(1);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(d_mutex);
        size_t count = room;
        for (size_t i = 0; i < inputs.size(); ++i)
            count = std::min(count, d_model.input(i).readable(available[i]));
        for (size_t i = 0; i < inputs.size(); ++i) {
            const size_t needed = d_model.input(i).shortfall(count);
            d_model.input(i).push({planes_of(inputs)[i], needed});
            consume(i, needed);
        }
        d_model.read(count, planes_of(outputs));
        return count;
    }

private:
    array_model d_model;
    std::mutex d_mutex;
};

} // namespace

array_channel::sptr array_channel::make(const waveform& format,
                                        const channel_settings& settings)
{
    return gnuradio::make_block_sptr<array_channel_impl>(
        array_model(format.settings(), settings));
}

} // namespace gr::noncoherent
