// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/capture_tracker.h"
#include "support/require.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/noncoherent/sigmf_sink.h>

#include <algorithm>
#include <cmath>
#include <mutex>

namespace gr::noncoherent {
namespace {

class sigmf_sink_impl final : public sigmf_sink
{
public:
    sigmf_sink_impl(sigmf_writer::sptr writer, double sample_rate, bool commit_on_stop)
        : gr::sync_block("sigmf_sink",
                         gr::io_signature::make(writer->num_antennas(),
                                                writer->num_antennas(),
                                                sizeof(gr_complex)),
                         gr::io_signature::make(0, 0, 0)),
          d_writer(std::move(writer)),
          d_tracker(sample_rate),
          d_commit_on_stop(commit_on_stop),
          d_inputs(d_writer->num_antennas())
    {
    }

    void commit() override
    {
        const std::lock_guard lock(d_mutex);
        attempt([&] { d_writer->commit(); });
        if (d_failure)
            std::rethrow_exception(d_failure);
    }

    void discard() override
    {
        const std::lock_guard lock(d_mutex);
        d_writer->discard();
        d_commit_on_stop = false;
    }

    void set_frequency(double frequency) override
    {
        require_range("frequency", frequency, -1e12, 1e12);
        const std::lock_guard lock(d_mutex);
        if (frequency != 0)
            d_tracker.update(*d_writer, {{}, {}, frequency});
    }

    std::uint64_t samples() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_writer->position();
    }

    std::string error() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_error;
    }

    bool stop() override
    {
        const std::lock_guard lock(d_mutex);
        // A source that never delivered must not replace a recording with an empty one.
        if (d_commit_on_stop && d_writer->position() > 0)
            attempt([&] { d_writer->commit(); });
        return true;
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        const std::lock_guard lock(d_mutex);
        const auto first = nitems_read(0);
        get_tags_in_range(d_tags, 0, first, first + count);
        std::stable_sort(d_tags.begin(), d_tags.end(), [](const auto& a, const auto& b) {
            return a.offset < b.offset;
        });
        attempt([&] {
            auto tag = d_tags.begin();
            for (std::uint64_t done = 0; done < static_cast<std::uint64_t>(count);) {
                capture_tracker::report news;
                for (; tag != d_tags.end() && tag->offset == first + done; ++tag)
                    take(*tag, news);
                d_tracker.update(*d_writer, news);

                const std::uint64_t end =
                    tag == d_tags.end() ? count : tag->offset - first;
                for (std::size_t port = 0; port < d_inputs.size(); port++)
                    d_inputs[port] = static_cast<const gr_complex*>(inputs[port]) + done;
                d_writer->write(d_inputs.data(), end - done);
                done = end;
            }
        });
        return d_failure ? WORK_DONE : count;
    }

private:
    static std::optional<double> number(const pmt::pmt_t& value)
    {
        if (pmt::is_uint64(value))
            return static_cast<double>(pmt::to_uint64(value));
        if (pmt::is_real(value) || pmt::is_integer(value))
            return pmt::to_double(value);
        return {};
    }

    static void take(const gr::tag_t& tag, capture_tracker::report& news)
    {
        static const auto time = pmt::mp("rx_time"), rate = pmt::mp("rx_rate"),
                          frequency = pmt::mp("rx_freq");
        if (tag.key == rate) {
            news.rate = number(tag.value);
        } else if (tag.key == frequency) {
            news.frequency = number(tag.value);
        } else if (tag.key == time && pmt::is_tuple(tag.value) &&
                   pmt::length(tag.value) == 2) {
            const auto seconds = number(pmt::tuple_ref(tag.value, 0));
            const auto fraction = number(pmt::tuple_ref(tag.value, 1));
            if (seconds && fraction && *seconds >= 0 &&
                std::isfinite(*seconds + *fraction))
                news.time = timestamp{}.plus(*seconds).plus(*fraction);
        }
    }

    /// Keeps the first failure for the caller, since the scheduler would swallow it.
    template <typename Action>
    void attempt(const Action& action)
    {
        if (d_failure)
            return;
        try {
            action();
        } catch (const std::exception& failure) {
            d_failure = std::current_exception();
            d_error = failure.what();
            d_logger->d_logger->error(d_error);
            d_writer->discard();
        }
    }

    mutable std::mutex d_mutex;
    sigmf_writer::sptr d_writer;
    capture_tracker d_tracker;
    bool d_commit_on_stop;

    std::exception_ptr d_failure;
    std::string d_error;
    std::vector<const gr_complex*> d_inputs;
    std::vector<gr::tag_t> d_tags;
};

} // namespace

sigmf_sink::sptr sigmf_sink::make(const std::string& path,
                                  int num_antennas,
                                  double sample_rate,
                                  double frequency,
                                  const std::string& description,
                                  bool commit_on_stop)
{
    auto sink = gnuradio::make_block_sptr<sigmf_sink_impl>(
        sigmf_writer::create(path, num_antennas, sample_rate, description), sample_rate,
        commit_on_stop);
    sink->set_frequency(frequency);
    return sink;
}

} // namespace gr::noncoherent
