// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/first_error.h"
#include "blocks/ports.h"
#include "blocks/radio_tags.h"
#include "support/require.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/noncoherent/sigmf_sink.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <exception>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

class sigmf_sink_impl final : public sigmf_sink
{
public:
    sigmf_sink_impl(recording_writer::sptr writer, bool commit_on_stop)
        : gr::sync_block("sigmf_sink",
                         gr::io_signature::make(writer->num_antennas(),
                                                writer->num_antennas(),
                                                sizeof(gr_complex)),
                         gr::io_signature::make(0, 0, 0)),
          d_writer(std::move(writer)),
          d_tracker(d_writer->sample_rate()),
          d_commit_on_stop(commit_on_stop)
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

    std::uint64_t samples() const override { return d_samples; }
    std::string error() const override { return d_error.text(); }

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
        attempt([&] {
            std::uint64_t done = 0;
            const auto write_until = [&](std::uint64_t end) {
                d_writer->write(advanced(planes_of(inputs), done).data(), end - done);
                done = end;
            };
            for (const auto& [position, news] : radio_reports(d_tags)) {
                write_until(position - first);
                d_tracker.update(*d_writer, news);
            }
            write_until(count);
        });
        d_samples = d_writer->position();
        return d_failure ? WORK_DONE : count;
    }

private:
    /// Keeps the first failure for commit() to throw.
    template <typename Action>
    void attempt(const Action& action)
    {
        if (d_failure)
            return;
        try {
            action();
        } catch (const std::exception& failure) {
            d_failure = std::current_exception();
            d_error.set(failure.what());
            d_writer->discard();
        }
    }

    std::mutex d_mutex;
    recording_writer::sptr d_writer;
    capture_tracker d_tracker;
    bool d_commit_on_stop;

    std::exception_ptr d_failure;
    first_error d_error{d_logger};
    std::atomic<std::uint64_t> d_samples = d_writer->position();
    std::vector<gr::tag_t> d_tags;
};

} // namespace

sigmf_sink::sptr sigmf_sink::make(const std::string& path,
                                  int num_antennas,
                                  double sample_rate,
                                  double frequency,
                                  const std::string& description,
                                  bool commit_on_stop,
                                  bool live)
{
    const writer_options options{sample_rate, description, "", live};
    return make(sigmf_writer::create(path, num_antennas, options), frequency,
                commit_on_stop);
}

sigmf_sink::sptr
sigmf_sink::make(recording_writer::sptr writer, double frequency, bool commit_on_stop)
{
    require(writer != nullptr, "writer must be an open recording");
    auto sink =
        gnuradio::make_block_sptr<sigmf_sink_impl>(std::move(writer), commit_on_stop);
    sink->set_frequency(frequency);
    return sink;
}

} // namespace gr::noncoherent
