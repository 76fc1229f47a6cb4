// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ports.h"
#include "blocks/restart.h"
#include "channel/array_model.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/noncoherent/array_channel.h>

#include <algorithm>
#include <mutex>
#include <utility>
#include <vector>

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

    void set_speed(int emitter, double speed_kmh) override
    {
        const std::lock_guard lock(d_mutex);
        d_model.set_speed(emitter, speed_kmh);
    }

    std::vector<gr_complex> antenna_gains() const override
    {
        return d_model.antenna_gains();
    }

    bool start() override
    {
        d_zeros_added.assign(d_model.inputs(), 0);
        return true;
    }

    bool check_topology(int, int) override
    {
        forget_buffer_sizes(*this);
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        for (size_t i = 0; i < required.size(); ++i) {
            const size_t needed = d_model.input(i).shortfall(1);
            required[i] = needed - std::min(needed, zeros_to_add(i));
        }
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(d_mutex);
        size_t count = room;
        for (size_t i = 0; i < inputs.size(); ++i) {
            // More may have come, and the input ended, since the scheduler counted.
            const size_t zeros = zeros_to_add(i);
            const bool last =
                zeros > 0 && detail()->input(i)->items_available() == available[i];
            count = std::min(
                count, d_model.input(i).readable(available[i] + (last ? zeros : 0)));
        }
        for (size_t i = 0; i < inputs.size(); ++i) {
            const size_t needed = d_model.input(i).shortfall(count);
            const size_t taken = std::min<size_t>(needed, available[i]);
            d_model.input(i).push({planes_of(inputs)[i], taken});
            d_model.input(i).push(std::vector<cfloat>(needed - taken));
            d_zeros_added[i] += needed - taken;
            consume(i, taken);
        }
        d_model.read(count, planes_of(outputs));
        return count;
    }

private:
    /// The silence that is still to follow an input which has ended.
    size_t zeros_to_add(size_t input) const
    {
        return detail()->input(input)->done() ? d_model.tail(input) - d_zeros_added[input]
                                              : 0;
    }

    array_model d_model;
    std::vector<size_t> d_zeros_added;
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
