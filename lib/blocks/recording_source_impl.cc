// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/require.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/noncoherent/recording_source.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <exception>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

class recording_source_impl final : public recording_source
{
public:
    recording_source_impl(recording_reader::sptr reader, bool repeat)
        : gr::sync_block("recording_source",
                         gr::io_signature::make(0, 0, 0),
                         gr::io_signature::make(reader->info().num_antennas,
                                                reader->info().num_antennas,
                                                sizeof(gr_complex))),
          d_reader(std::move(reader)),
          d_info(d_reader->info()),
          d_rate(d_info.sample_rate.value_or(1)),
          d_outputs(d_info.num_antennas)
    {
        set_repeat(repeat);
    }

    recording_info info() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_info;
    }

    std::string error() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_error;
    }

    void set_repeat(bool repeat) override
    {
        require(!repeat || d_info.samples,
                "repeat needs a file; a pipe is read only once");
        d_repeat = repeat;
    }

    void log_warnings(std::size_t first = 0)
    {
        for (std::size_t i = first; i < d_info.warnings.size(); i++)
            d_logger->d_logger->warn(d_info.warnings[i]);
        d_logs_warnings = true;
    }

    int work(int count, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        for (std::size_t port = 0; port < d_outputs.size(); port++)
            d_outputs[port] = static_cast<gr_complex*>(outputs[port]);
        try {
            if (d_reader->at_end() && !start_again())
                return WORK_DONE;
            return replay(count);
        } catch (const std::exception& failure) {
            d_logger->d_logger->error(failure.what());
            const std::lock_guard lock(d_mutex);
            d_error = failure.what();
            return WORK_DONE;
        }
    }

private:
    /// The longest that stopping the flowgraph waits for an idle pipe, in seconds.
    static constexpr double patience = 0.05;

    /// Emits samples of one capture.
    int replay(std::uint64_t count)
    {
        const auto position = d_reader->position();
        const auto next = std::partition_point(
            d_info.captures.begin(), d_info.captures.end(),
            [&](const auto& capture) { return capture.start <= position; });
        if (next != d_info.captures.end())
            count = std::min(count, next->start - position);

        const auto produced = d_reader->read_some(d_outputs.data(), count, patience);
        const auto& capture = *(next - 1);
        if (produced > 0 && (position == capture.start || nitems_written(0) == 0))
            add_tags(capture, position);
        if (d_reader->info().warnings.size() > d_info.warnings.size()) {
            const std::lock_guard lock(d_mutex);
            const auto known = d_info.warnings.size();
            d_info.warnings = d_reader->info().warnings;
            if (d_logs_warnings)
                log_warnings(known);
        }
        return static_cast<int>(produced);
    }

    bool start_again()
    {
        if (!d_repeat)
            return false;
        d_reader->seek(0);
        d_laps++;
        return true;
    }

    void add_tags(const recording_capture& capture, std::uint64_t position)
    {
        const auto& last = d_info.captures.back();
        const double lap = last.time.since(d_info.captures[0].time) +
                           (d_info.samples.value_or(0) - last.start) / d_rate;
        const auto time =
            capture.time.plus(d_laps * lap + (position - capture.start) / d_rate);
        const auto tag = [&](const char* key, const pmt::pmt_t& value) {
            for (unsigned port = 0; port < d_outputs.size(); port++)
                add_item_tag(port, nitems_written(port), pmt::mp(key), value,
                             alias_pmt());
        };
        tag("rx_time", pmt::make_tuple(pmt::from_uint64(time.seconds),
                                       pmt::from_double(time.fraction)));
        tag("rx_rate", pmt::from_double(d_rate));
        if (capture.frequency)
            tag("rx_freq", pmt::from_double(*capture.frequency));
    }

    recording_reader::sptr d_reader;
    mutable std::mutex d_mutex; ///< guards d_info.warnings and d_error
    recording_info d_info;
    std::string d_error;
    double d_rate;
    std::vector<gr_complex*> d_outputs;
    std::atomic<bool> d_repeat = false;
    std::uint64_t d_laps = 0;
    bool d_logs_warnings = false; ///< not for a caller's reader: the caller reports them
};

} // namespace

recording_source::sptr recording_source::make(const std::vector<std::string>& paths,
                                              const recording_options& options,
                                              bool repeat)
{
    auto source = gnuradio::make_block_sptr<recording_source_impl>(
        recording_reader::open(paths, options), repeat);
    source->log_warnings();
    return source;
}

recording_source::sptr recording_source::make(recording_reader::sptr reader, bool repeat)
{
    require(reader != nullptr, "reader must be an open recording");
    return gnuradio::make_block_sptr<recording_source_impl>(std::move(reader), repeat);
}

} // namespace gr::noncoherent
