// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/windows.h"
#include "modem/differential_detector.h"
#include "modem/psk.h"

#include <gnuradio/noncoherent/differential_demod.h>

#include <span>

namespace gr::noncoherent {
namespace {

class differential_demod_impl final : public differential_demod
{
public:
    differential_demod_impl(int inputs, int vlen, int order)
        : gr::sync_block(
              "differential_demod",
              complex_ports(inputs, vlen),
              io_signature::make2(
                  1, 2, sizeof(cfloat) * vlen, sizeof(float) * vlen * psk_bits(order))),
          d_vlen(vlen),
          d_detector(inputs, vlen, order)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    int work(int items,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        const std::span products(planes_of(outputs)[0], items * d_vlen);
        d_detector.detect(planes_of(inputs), products);
        if (outputs.size() > 1)
            d_detector.llrs(products, static_cast<float*>(outputs[1]));
        forward_tags(*this, items);
        return items;
    }

private:
    size_t d_vlen;
    differential_detector d_detector;
};

} // namespace

differential_demod::sptr differential_demod::make(int num_inputs, int vlen, int order)
{
    require_range("num_inputs", num_inputs, 1, max_antennas);
    require_range("vlen", vlen, 1, max_vlen);
    return gnuradio::make_block_sptr<differential_demod_impl>(num_inputs, vlen, order);
}

} // namespace gr::noncoherent
