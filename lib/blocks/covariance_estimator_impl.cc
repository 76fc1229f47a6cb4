// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "blocks/windows.h"

#include <gnuradio/noncoherent/covariance_estimator.h>

#include <algorithm>
#include <atomic>
#include <optional>
#include <vector>

namespace gr::noncoherent {
namespace {

class covariance_estimator_impl final : public covariance_estimator
{
public:
    covariance_estimator_impl(int antennas, const window_shape& shape, double forgetting)
        : gr::sync_decimator("covariance_estimator",
                             complex_ports(antennas, shape.vlen),
                             complex_ports(1, shape.covariance_length(antennas)),
                             shape.window),
          d_shape(shape),
          d_averages(shape.subbands, matrix(antennas, antennas))
    {
        set_forgetting(forgetting);
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_in(pmt::mp("command"));
        set_msg_handler(pmt::mp("command"), [this](const pmt::pmt_t& message) {
            d_log.handle([&] { obey(message); });
        });
    }

    void set_forgetting(double forgetting) override
    {
        d_forgetting = in_range("forgetting", forgetting, 0, 1);
    }
    double forgetting() const override { return d_forgetting; }
    void reset() override { d_fresh = true; }

    int work(int windows,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        cfloat* out = planes_of(outputs)[0];
        for (int w = 0; w < windows; ++w) {
            const double kept = d_fresh.exchange(false) ? 0 : forgetting();
            for (size_t b = 0; b < d_shape.subbands; ++b) {
                matrix& average = d_averages[b];
                average.scale(kept);
                average.add(mean_covariance(
                                planes_of(inputs),
                                d_shape.subband(b, w * d_shape.window, d_shape.window)),
                            1 - kept);
                out = std::copy(average.entries.begin(), average.entries.end(), out);
            }
        }
        return windows;
    }

private:
    void obey(const pmt::pmt_t& command)
    {
        if (is_dictionary(command)) {
            for (auto rest = command; pmt::is_pair(rest); rest = pmt::cdr(rest))
                obey(pmt::car(rest));
            return;
        }
        const auto key = pmt::is_pair(command) ? pmt::car(command) : command;
        if (key == pmt::mp("reset"))
            return reset();
        const auto value =
            pmt::is_pair(command) ? number_in(pmt::cdr(command)) : std::nullopt;
        require(key == pmt::mp("forgetting") && value,
                "the commands are 'reset', and 'forgetting' with a number");
        set_forgetting(*value);
    }

    window_shape d_shape;
    std::vector<matrix> d_averages;
    std::atomic<double> d_forgetting;
    std::atomic<bool> d_fresh = true;
    limited_log d_log{d_logger};
};

} // namespace

covariance_estimator::sptr covariance_estimator::make(
    int num_antennas, int vlen, int window, int subbands, double forgetting)
{
    require_range("num_antennas", num_antennas, 1, max_antennas);
    return gnuradio::make_block_sptr<covariance_estimator_impl>(
        num_antennas, window_shape(vlen, window, subbands), forgetting);
}

} // namespace gr::noncoherent
