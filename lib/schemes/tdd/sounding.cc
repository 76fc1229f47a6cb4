// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/tdd/encoder.h"
#include "schemes/tdd/training_fit.h"
#include "support/require.h"
#include "sync/synchronizer.h"

#include <gnuradio/noncoherent/tdd_sounding.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <span>
#include <vector>

namespace gr::noncoherent {

namespace {

/// Calls `use(symbols)` for each frame of the recording, until it returns false.
template <typename Use>
void for_each_frame(recording_reader& reader, const waveform& format, const Use& use)
{
    const size_t antennas = reader.info().num_antennas;
    synchronizer sync(format.settings(), antennas, {.front_end = false}); // as they are
    plane_buffer samples(antennas, 2 * sync.longest_view());
    plane_buffer symbols(antennas, format.frame_symbols() * format.settings().carriers);
    for (stream_view view{samples.in(), 0, 0}; !reader.at_end();) {
        const int64_t keep = std::clamp(sync.oldest_needed(), view.begin, view.end);
        const size_t held = view.end - keep;
        for (size_t m = 0; m < antennas; ++m)
            std::memmove(samples[m], view.at(m, keep), held * sizeof(cfloat));
        view.begin = keep;
        view.end +=
            reader.read(advanced(samples.out(), held).data(), samples.length() - held);
        while (sync.next_frame(view, symbols.out()))
            if (!use(symbols))
                return;
    }
}

/// The taper spreads a path over 1.5 of the band's resolution widths, and adds a third of
/// a width squared to its variance.
void describe_paths(const std::vector<double>& profile,
                    double noise,
                    double resolution,
                    channel_sounding& result)
{
    const double least = std::max(2 * noise, 1e-3 * std::ranges::max(profile));
    double sum = 0, first = 0, second = 0;
    for (size_t i = 0; i < profile.size(); ++i) {
        const double power = profile[i] > least ? profile[i] - noise : 0;
        sum += power;
        first += power * result.delays[i];
        second += power * result.delays[i] * result.delays[i];
    }
    const double mean = first / (sum + 1e-300);
    const double variance =
        second / (sum + 1e-300) - mean * mean - resolution * resolution / 3;
    result.power_db.push_back(to_db(sum / (1.5 * resolution)));
    result.mean_delay.push_back(mean);
    result.delay_spread.push_back(std::sqrt(std::max(0.0, variance)));
}

} // namespace

channel_sounding sound_recording(recording_reader& reader,
                                 const waveform& format,
                                 int num_users,
                                 int max_frames)
{
    require_range("max_frames", max_frames, 1, 1e6);
    const training_plan plan = plan_of(tdd_format(format, num_users, "qpsk", 2));
    const size_t antennas = reader.info().num_antennas, size = plan.fft_size;
    training_fit fit(plan, antennas);
    std::vector<float> power(plan.groups * antennas * size);
    const auto power_of = [&](size_t group, size_t m) {
        return std::span(power).subspan((group * antennas + m) * size, size);
    };

    channel_sounding result;
    for_each_frame(reader, format, [&](const plane_buffer& symbols) {
        for (size_t i = 0; i < 2 * plan.groups; ++i)
            for (size_t m = 0; m < antennas; ++m)
                fit.add_profile(symbols[m] + (plan.starts[0] + i) * plan.carriers,
                                power_of(i % plan.groups, m));
        return ++result.frames < max_frames;
    });
    if (result.frames == 0)
        return result;

    std::vector<double> floors(size); // of the first group, over all antennas
    for (float& value : power)
        value = std::isfinite(value) ? value / (2 * result.frames) : 0;
    for (size_t at = 0; at < antennas * size; ++at)
        floors[at % size] += power[at] / antennas;
    std::sort(floors.begin(), floors.end());
    const double noise = floors[size / 3];
    result.noise_db = to_db(noise);

    const int reach = format.settings().cyclic_prefix;
    for (int delay = -reach; delay < reach; ++delay)
        result.delays.push_back(delay);
    for (size_t user = 0; user < plan.users; ++user) {
        auto& profiles = result.profile_db.emplace_back(antennas);
        std::vector<double> mean(result.delays.size());
        for (size_t m = 0; m < antennas; ++m)
            for (size_t i = 0; i < mean.size(); ++i) {
                const size_t bin = (plan.shift_of(user) + result.delays[i] + size) % size;
                const double value = power_of(plan.group_of(user), m)[bin];
                profiles[m].push_back(to_db(value));
                mean[i] += value / antennas;
            }
        describe_paths(mean, noise, 1.0 * size / plan.carriers, result);
    }
    return result;
}

} // namespace gr::noncoherent
