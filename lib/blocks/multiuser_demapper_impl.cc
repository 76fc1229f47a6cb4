// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/windows.h"
#include "schemes/multiuser/pair_streams.h"

#include <gnuradio/noncoherent/multiuser_demapper.h>

#include <mutex>
#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

class multiuser_demapper_impl final : public multiuser_demapper
{
public:
    multiuser_demapper_impl(const joint_constellation& constellation,
                            int antennas,
                            int vlen,
                            const std::string& metric)
        : gr::sync_block("multiuser_demapper",
                         complex_ports(antennas, vlen),
                         io_signature::make(constellation.users(),
                                            constellation.users(),
                                            sizeof(float) * vlen * constellation.bits())),
          d_vlen(vlen),
          d_demapper(constellation, antennas, metric)
    {
        set_history(2);
        set_tag_propagation_policy(TPP_DONT);
    }

    void set_noise_power(double noise_power) override
    {
        const std::lock_guard lock(d_mutex);
        d_demapper.set_noise_power(noise_power);
    }

    void set_powers(const std::vector<double>& powers) override
    {
        const std::lock_guard lock(d_mutex);
        d_demapper.set_powers(powers);
    }

    int work(int items,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(d_mutex);
        d_demapper.demap(
            planes_of(inputs), advanced(planes_of(inputs), d_vlen), items * d_vlen,
            {reinterpret_cast<float* const*>(outputs.data()), outputs.size()});
        forward_tags(*this, items);
        return items;
    }

private:
    size_t d_vlen;
    stream_demapper d_demapper;
    std::mutex d_mutex;
};

} // namespace

multiuser_demapper::sptr
multiuser_demapper::make(const joint_constellation& constellation,
                         int num_antennas,
                         int vlen,
                         double noise_power,
                         const std::vector<double>& powers,
                         const std::string& metric)
{
    require_range("num_antennas", num_antennas, 1, max_antennas);
    require_range("vlen", vlen, 1, max_vlen);
    auto block = gnuradio::make_block_sptr<multiuser_demapper_impl>(
        constellation, num_antennas, vlen, metric);
    block->set_noise_power(noise_power);
    block->set_powers(powers);
    return block;
}

} // namespace gr::noncoherent
