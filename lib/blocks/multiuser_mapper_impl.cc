// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ports.h"
#include "schemes/multiuser/pair_streams.h"
#include "support/require.h"

#include <gnuradio/noncoherent/multiuser_mapper.h>

namespace gr::noncoherent {
namespace {

class multiuser_mapper_impl final : public multiuser_mapper
{
public:
    multiuser_mapper_impl(const joint_constellation& constellation, int user, int vlen)
        : gr::sync_block(
              "multiuser_mapper", io_signature::make(1, 1, vlen), complex_ports(1, vlen)),
          d_vlen(vlen),
          d_mapper(constellation, user, vlen)
    {
    }

    int work(int items,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        d_mapper.map({static_cast<const uint8_t*>(inputs[0]), items * d_vlen},
                     planes_of(outputs)[0]);
        return items;
    }

private:
    size_t d_vlen;
    stream_mapper d_mapper;
};

} // namespace

multiuser_mapper::sptr
multiuser_mapper::make(const joint_constellation& constellation, int user, int vlen)
{
    require_range("vlen", vlen, 1, max_vlen);
    return gnuradio::make_block_sptr<multiuser_mapper_impl>(constellation, user, vlen);
}

} // namespace gr::noncoherent
