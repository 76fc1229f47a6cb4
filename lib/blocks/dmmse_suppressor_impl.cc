// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "blocks/windows.h"
#include "spatial/dmmse.h"

#include <gnuradio/noncoherent/dmmse_suppressor.h>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

class dmmse_suppressor_impl final : public dmmse_suppressor
{
public:
    dmmse_suppressor_impl(int inputs,
                          int outputs,
                          const window_shape& shape,
                          std::vector<dmmse_trainer> trainers)
        : gr::sync_block("dmmse_suppressor",
                         complex_ports(inputs, shape.vlen),
                         complex_ports(outputs, shape.vlen)),
          d_shape(shape),
          d_trainers(std::move(trainers))
    {
        set_output_multiple(shape.window);
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(d_telemetry);
    }

    int work(int items,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        for (int first = 0; first < items; first += d_shape.window)
            suppress(planes_of(inputs), first, planes_of(outputs));
        for (cfloat* out : planes_of(outputs))
            zero_bad_samples(out, items * d_shape.vlen);
        forward_tags(*this, items);
        return items;
    }

private:
    void suppress(input_planes z, size_t first, output_planes out)
    {
        std::vector<double> values;
        std::vector<int32_t> above_half;
        std::vector<cfloat> weights;
        for (size_t b = 0; b < d_shape.subbands; ++b) {
            const region where = d_shape.subband(b, first, d_shape.window);
            const eigenmodes& beams =
                d_trainers[b].train(z, first * d_shape.vlen, where, out.size());
            apply(beams.filter, z, where, out);
            append(values, beams.values);
            append(weights, weights_of(beams.filter));
            above_half.push_back(std::count_if(beams.values.begin(), beams.values.end(),
                                               [](double value) { return value > 0.5; }));
        }
        message_port_pub(
            d_telemetry,
            dictionary()
                .add("eigenvalues", values)
                .add("above_half", pmt::init_s32vector(above_half.size(), above_half))
                .add("weights", weights));
    }

    const pmt::pmt_t d_telemetry = pmt::mp("telemetry");
    window_shape d_shape;
    std::vector<dmmse_trainer> d_trainers;
};

} // namespace

dmmse_suppressor::sptr dmmse_suppressor::make(int num_inputs,
                                              int num_outputs,
                                              int vlen,
                                              int window,
                                              const std::vector<gr_complex>& pilots,
                                              int tile_symbols,
                                              int tile_carriers,
                                              int subbands)
{
    require_range("num_inputs", num_inputs, 1, max_antennas);
    require_range("num_outputs", num_outputs, 1, num_inputs);
    const window_shape shape(vlen, window, subbands);
    require_range("tile_symbols", tile_symbols, 1, window);
    require_range("tile_carriers", tile_carriers, 1, vlen);
    require(
        pilots.size() == shape.window * shape.vlen,
        "pilots must hold window x vlen = " + std::to_string(shape.window * shape.vlen) +
            " symbols, not " + std::to_string(pilots.size()));

    std::vector<dmmse_trainer> trainers;
    for (size_t b = 0; b < shape.subbands; ++b) {
        const region band = shape.subband(b, 0, 1);
        trainers.emplace_back(pilots, vlen, tile_symbols, tile_carriers, band.offset,
                              band.offset + band.columns);
    }
    return gnuradio::make_block_sptr<dmmse_suppressor_impl>(num_inputs, num_outputs,
                                                            shape, std::move(trainers));
}

} // namespace gr::noncoherent
