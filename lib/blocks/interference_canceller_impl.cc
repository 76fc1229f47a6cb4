// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/input_end.h"
#include "blocks/messages.h"
#include "blocks/ports.h"
#include "frontend/stream_canceller.h"
#include "support/dictionary.h"

#include <gnuradio/noncoherent/interference_canceller.h>

#include <algorithm>
#include <cstdint>
#include <deque>
#include <mutex>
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
                                int64_t clean_samples,
                                stream_canceller checked)
        : gr::block(
              "interference_canceller", complex_ports(antennas), complex_ports(outputs)),
          d_threshold_db(threshold_db),
          d_clean_samples(clean_samples),
          d_canceller(std::move(checked))
    {
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(d_telemetry);
    }

    int latency() const override { return stream_canceller::latency; }

    void set_threshold_db(double threshold_db) override
    {
        const std::lock_guard lock(d_mutex);
        d_canceller.set_threshold_db(threshold_db);
        d_threshold_db = threshold_db;
        d_warned = false;
        d_clean_samples = 0;
    }

    void learn_signal(int64_t samples) override
    {
        const std::lock_guard lock(d_mutex);
        d_canceller.learn_signal(samples);
        d_clean_samples = samples; // in case the stream has not begun
    }

    canceller_status status() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_canceller.status();
    }

    /// A flowgraph that is started again has a new stream.
    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        if (nitems_read(0) == 0) {
            d_canceller = stream_canceller(input_signature()->max_streams(),
                                           output_signature()->max_streams(),
                                           d_threshold_db, d_clean_samples);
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
        const std::lock_guard lock(d_mutex);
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
        if (written > 0 &&
            static_cast<uint64_t>(d_canceller.status().sample) == nitems_written(0))
            report(d_canceller.status());
        for (; !d_tags.empty() && d_tags.front().offset < nitems_written(0) + written;
             d_tags.pop_front())
            for (size_t port = 0; port < outputs.size(); ++port)
                add_item_tag(port, d_tags.front());
        return written;
    }

private:
    void report(const canceller_status& now)
    {
        if (now.nothing_left && !std::exchange(d_warned, true))
            d_log.warn(now.warning());
        message_port_pub(d_telemetry, dictionary()
                                          .add("sample", now.sample)
                                          .add("input_db", now.input_db)
                                          .add("output_db", now.output_db)
                                          .add("noise_db", now.noise_db)
                                          .add("limit_db", now.limit_db)
                                          .add("signal_known", now.signal_known)
                                          .add("removed", now.removed)
                                          .add("moving", now.moving)
                                          .add("nothing_left", now.nothing_left));
    }

    const pmt::pmt_t d_telemetry = pmt::mp("telemetry");
    limited_log d_log{d_logger};
    mutable std::mutex d_mutex;
    double d_threshold_db;
    int64_t d_clean_samples;
    bool d_warned = false;
    stream_canceller d_canceller;
    std::deque<tag_t> d_tags; ///< of the samples that it holds
    bool d_ended = false;
};

} // namespace

interference_canceller::sptr interference_canceller::make(int num_antennas,
                                                          int num_outputs,
                                                          double threshold_db,
                                                          std::int64_t clean_samples)
{
    return gnuradio::make_block_sptr<interference_canceller_impl>(
        num_antennas, num_outputs, threshold_db, clean_samples,
        stream_canceller(num_antennas, num_outputs, threshold_db, clean_samples));
}

} // namespace gr::noncoherent
