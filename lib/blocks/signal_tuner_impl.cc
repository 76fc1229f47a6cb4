// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "blocks/ports.h"
#include "blocks/radio_tags.h"
#include "frontend/tuner.h"
#include "support/require.h"

#include <gnuradio/noncoherent/signal_tuner.h>

#include <algorithm>
#include <deque>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

class signal_tuner_impl final : public signal_tuner
{
public:
    signal_tuner_impl(int antennas,
                      double sample_rate,
                      double signal_rate,
                      double offset,
                      double bandwidth)
        : gr::block("signal_tuner", complex_ports(antennas), complex_ports(antennas)),
          d_tuner(antennas, sample_rate, signal_rate, offset, bandwidth),
          d_sample_rate(sample_rate),
          d_offset(offset),
          d_waiting(antennas)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    /// The tuner keeps what it has been given, so any number of samples is progress.
    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), d_tuner.inputs_needed(1) > 0 ? 1 : 0);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const auto taken =
            std::min<uint64_t>(*std::min_element(available.begin(), available.end()),
                               d_tuner.inputs_needed(room));
        for (size_t port = 0; port < d_waiting.size(); ++port)
            take_tags(port, taken);
        d_tuner.push(planes_of(inputs), taken);
        consume_each(taken);

        const uint64_t first = d_tuner.output_position();
        const size_t made = d_tuner.pull(planes_of(outputs), room);
        for (size_t port = 0; port < d_waiting.size(); ++port)
            for (auto& tags = d_waiting[port];
                 !tags.empty() && tags[0].offset < first + made; tags.pop_front())
                add_item_tag(port, nitems_written(port) + (tags[0].offset - first),
                             tags[0].key, tags[0].value, tags[0].srcid);
        return made;
    }

private:
    void take_tags(size_t port, uint64_t count)
    {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, port, 0, count);
        for (tag_t& tag : tags) {
            const uint64_t input =
                tag.offset - nitems_read(port) + d_tuner.input_position();
            tag.offset = d_tuner.output_at(input);
            const auto number = number_in(tag.value);
            const auto time = time_in(tag.value);
            if (tag.key == d_time_key && time)
                tag.value = time_value(
                    time->plus((tag.offset * d_tuner.ratio() - input) / d_sample_rate));
            else if (tag.key == d_rate_key && number)
                tag.value = pmt::from_double(*number / d_tuner.ratio());
            else if (tag.key == d_frequency_key && number)
                tag.value = pmt::from_double(*number + d_offset);
            d_waiting[port].push_back(std::move(tag));
        }
    }

    const pmt::pmt_t d_time_key = pmt::mp("rx_time"), d_rate_key = pmt::mp("rx_rate"),
                     d_frequency_key = pmt::mp("rx_freq");
    tuner d_tuner;
    double d_sample_rate, d_offset;
    std::vector<std::deque<tag_t>> d_waiting; ///< for each port, at the tuner's positions
};

} // namespace

signal_tuner::sptr signal_tuner::make(int num_antennas,
                                      double sample_rate,
                                      double signal_rate,
                                      double signal_offset,
                                      double bandwidth)
{
    require_range("num_antennas", num_antennas, 1, max_antennas);
    return gnuradio::make_block_sptr<signal_tuner_impl>(
        num_antennas, sample_rate, signal_rate, signal_offset, bandwidth);
}

} // namespace gr::noncoherent
