// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "blocks/windows.h"
#include "schemes/tdd/zc_estimator.h"

#include <gnuradio/noncoherent/zc_channel_estimator.h>

#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

class zc_channel_estimator_impl final : public zc_channel_estimator
{
public:
    zc_channel_estimator_impl(int antennas, std::unique_ptr<zc_estimator> estimator)
        : gr::sync_block("zc_channel_estimator",
                         complex_ports(antennas, estimator->length()),
                         complex_ports(1, estimator->size())),
          d_estimator(std::move(estimator))
    {
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(d_statistics);
    }

    int length() const override { return static_cast<int>(d_estimator->length()); }

    void set_gains(const std::vector<double>& gains,
                   const std::vector<double>& zetas) override
    {
        const std::lock_guard lock(d_mutex);
        d_estimator->set_gains(gains, zetas);
    }

    int work(int items,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(d_mutex);
        const bool wanted = !pmt::is_null(message_subscribers(d_statistics));
        for (int item = 0; item < items; ++item) {
            const zc_report& report = d_estimator->estimate(
                advanced(planes_of(inputs), item * d_estimator->length()),
                planes_of(outputs)[0] + item * d_estimator->size());
            if (wanted)
                message_port_pub(d_statistics,
                                 dictionary()
                                     .add("item", nitems_read(0) + item)
                                     .add("zeta", report.zeta)
                                     .add("power", report.power)
                                     .add("noise_power", report.noise_power));
        }
        forward_tags(*this, items);
        return items;
    }

private:
    const pmt::pmt_t d_statistics = pmt::mp("statistics");
    std::unique_ptr<zc_estimator> d_estimator;
    std::mutex d_mutex;
};

} // namespace

zc_channel_estimator::sptr zc_channel_estimator::make(int num_antennas,
                                                      int num_users,
                                                      int num_taps,
                                                      int length,
                                                      int root,
                                                      const std::string& method,
                                                      const std::vector<double>& gains,
                                                      const std::vector<double>& zetas,
                                                      int averaged_taps,
                                                      int memory)
{
    const zc_options options{num_antennas,  num_users, num_taps,
                             length,        root,      estimation_method_named(method),
                             averaged_taps, memory};
    return gnuradio::make_block_sptr<zc_channel_estimator_impl>(
        num_antennas, std::make_unique<zc_estimator>(options, gains, zetas));
}

} // namespace gr::noncoherent
