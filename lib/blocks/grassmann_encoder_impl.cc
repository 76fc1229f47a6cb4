// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ports.h"

#include <gnuradio/noncoherent/grassmann_encoder.h>

#include <vector>

namespace gr::noncoherent {
namespace {

class grassmann_encoder_impl final : public grassmann_encoder
{
public:
    explicit grassmann_encoder_impl(const superposition& users)
        : gr::sync_block("grassmann_encoder",
                         io_signature::make(users.users(), users.users(), 1),
                         complex_ports(users.antennas(), users.length())),
          d_users(users)
    {
    }

    int work(int count,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        const size_t T = d_users.length(), M = d_users.antennas();
        std::vector<uint8_t> indices(inputs.size());
        std::vector<cfloat> sum(T * M);
        for (int item = 0; item < count; ++item) {
            for (size_t k = 0; k < inputs.size(); ++k)
                indices[k] = static_cast<const uint8_t*>(inputs[k])[item];
            d_users.superpose(indices.data(), sum.data());
            for (size_t m = 0; m < M; ++m)
                for (size_t t = 0; t < T; ++t)
                    planes_of(outputs)[m][item * T + t] = sum[t * M + m];
        }
        return count;
    }

private:
    superposition d_users;
};

} // namespace

grassmann_encoder::sptr grassmann_encoder::make(const superposition& users)
{
    return gnuradio::make_block_sptr<grassmann_encoder_impl>(users);
}

} // namespace gr::noncoherent
