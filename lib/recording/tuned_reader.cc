// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/tuner.h"
#include "recording/formats.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <complex>
#include <cstdint>
#include <memory>
#include <utility>

namespace gr::noncoherent {
namespace {

class tuned_reader final : public recording_reader
{
public:
    tuned_reader(sptr capture, const recording_options& options)
        : d_capture(std::move(capture)),
          d_info(d_capture->info()),
          d_tuner(d_info.num_antennas,
                  d_info.sample_rate.value_or(0),
                  options.signal_rate,
                  options.signal_offset,
                  options.signal_bandwidth),
          d_input(d_info.num_antennas, piece)
    {
        const double rate = d_info.sample_rate.value_or(0), ratio = d_tuner.ratio();
        d_info.options = options;
        if (options.signal_rate > 0)
            d_info.sample_rate = options.signal_rate;
        if (d_info.samples)
            d_info.samples = d_tuner.output_at(*d_info.samples);
        for (recording_capture each : std::exchange(d_info.captures, {})) {
            const std::uint64_t start = d_tuner.output_at(each.start);
            each.time = each.time.plus((start * ratio - each.start) / rate);
            each.start = start;
            each.gap = to_samples(each.gap, 1 / ratio);
            if (each.frequency)
                *each.frequency += options.signal_offset;
            // A capture that is shorter than one output leaves its gap to the next.
            if (!d_info.captures.empty() && d_info.captures.back().start == start) {
                each.gap =
                    start == 0
                        ? 0
                        : to_samples(1.0 * each.gap + d_info.captures.back().gap, 1);
                d_info.captures.pop_back();
            }
            if (start < d_info.samples.value_or(UINT64_MAX))
                d_info.captures.push_back(each);
        }
        d_info.frequency = d_info.captures[0].frequency;
    }

    const recording_info& info() const override { return d_info; }
    std::uint64_t position() const override { return d_position; }

    bool at_end() const override
    {
        return d_capture->at_end() &&
               d_position >= d_tuner.output_at(d_capture->position());
    }

    void seek(std::uint64_t sample) override
    {
        require_position(d_info.files[0], d_info, sample);
        d_tuner.seek(sample);
        d_capture->seek(std::min(d_tuner.input_position(), *d_capture->info().samples));
        d_position = sample;
    }

    std::size_t read(std::complex<float>* const* antennas, std::size_t count) override
    {
        const output_planes out(antennas, d_info.num_antennas);
        std::size_t done = 0;
        while (done < count && !at_end())
            done += read_some(advanced(out, done).data(), count - done, 1);
        return done;
    }

    std::size_t read_some(std::complex<float>* const* antennas,
                          std::size_t count,
                          double timeout) override
    {
        if (count == 0 || at_end())
            return 0;
        const auto wanted = std::min<std::uint64_t>(d_tuner.inputs_needed(count), piece);
        std::size_t got = wanted;
        if (!d_capture->at_end())
            got = d_capture->read_some(d_input.out().data(), wanted, timeout);
        else // the last outputs reach past the end
            for (cfloat* plane : d_input.out())
                std::fill_n(plane, wanted, 0);
        d_tuner.push(d_input.in(), got);
        if (d_capture->info().warnings.size() != d_info.warnings.size())
            d_info.warnings = d_capture->info().warnings;

        count = std::min<std::uint64_t>(count, d_tuner.output_at(d_capture->position()) -
                                                   d_position);
        const std::size_t made = d_tuner.pull({antennas, d_input.planes()}, count);
        d_position += made;
        return made;
    }

private:
    static constexpr std::size_t piece = 8192;

    sptr d_capture;
    recording_info d_info;
    tuner d_tuner;
    plane_buffer d_input;
    std::atomic<std::uint64_t> d_position = 0;
};

} // namespace

recording_reader::sptr tune_recording(recording_reader::sptr capture,
                                      const recording_options& options)
{
    const auto& info = capture->info();
    if (options.signal_offset == 0 &&
        (options.signal_rate == 0 || options.signal_rate == info.sample_rate))
        return capture;
    if (!info.sample_rate)
        refuse_file(info.files[0],
                    "does not state its sample rate, which a signal rate or "
                    "offset needs; give it (--rate)");
    return std::make_shared<tuned_reader>(std::move(capture), options);
}

} // namespace gr::noncoherent
