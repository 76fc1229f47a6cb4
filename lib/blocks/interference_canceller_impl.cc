// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/input_end.h"
#include "blocks/ports.h"
#include "frontend/stream_canceller.h"

#include <gnuradio/noncoherent/interference_canceller.h>

#include <algorithm>
#include <deque>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

class interference_canceller_impl final : public interference_canceller
{
public:
    interference_canceller_impl(int antennas,
                                int outputs,
                                double threshold_db,
                                stream_canceller checked)
        : gr::block(
              "interference_canceller", complex_ports(antennas), complex_ports(outputs)),
          d_threshold_db(threshold_db),
          d_canceller(std::move(checked))
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    int latency() const override { return stream_canceller::latency; }

    /// A flowgraph that is started again has a new stream.
    bool start() override
    {
        if (nitems_read(0) == 0) {
            d_canceller =
                stream_canceller(input_signature()->max_streams(),
                                 output_signature()->max_streams(), d_threshold_db);
            d_tags.clear();
            d_ended = false;
        }
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        const bool busy =
            d_canceller.has_output() || (!d_ended && items_until_end(detail()));
        std::ranges::fill(required, busy ? 0 : 1);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const int taken =
            std::min<size_t>(d_canceller.room(), std::ranges::min(available));
        d_canceller.push(planes_of(inputs), taken);
        if (items_until_end(detail()) == taken) {
            d_canceller.finish();
            d_ended = true;
        }
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, taken);
        std::ranges::stable_sort(tags, {}, &tag_t::offset);
        d_tags.insert(d_tags.end(), tags.begin(), tags.end());
        consume_each(taken);

        const size_t written = d_canceller.pull(planes_of(outputs), room);
        for (; !d_tags.empty() && d_tags.front().offset < nitems_written(0) + written;
             d_tags.pop_front())
            for (size_t port = 0; port < outputs.size(); ++port)
                add_item_tag(port, d_tags.front());
        return written;
    }

private:
    double d_threshold_db;
    stream_canceller d_canceller;
    std::deque<tag_t> d_tags; ///< of the samples that it holds
    bool d_ended = false;
};

} // namespace

interference_canceller::sptr
interference_canceller::make(int num_antennas, int num_outputs, double threshold_db)
{
    return gnuradio::make_block_sptr<interference_canceller_impl>(
        num_antennas, num_outputs, threshold_db,
        stream_canceller(num_antennas, num_outputs, threshold_db));
}

} // namespace gr::noncoherent
