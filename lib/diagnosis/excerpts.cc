// SPDX-License-Identifier: GPL-3.0-or-later
#include "diagnosis/excerpts.h"

#include "diagnosis/spectrum_meter.h"
#include "frontend/tuner.h"
#include "support/bad_samples.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstdint>
#include <memory>
#include <numeric>

namespace gr::noncoherent {

namespace {

constexpr size_t probe_samples = 256, probe_bands = 16;

/// Of all antennas together. That is one probe in every default frame of a recording of
/// one antenna and 10^9 samples, and takes about a second.
constexpr uint64_t max_probes = 65536;

/// Each probe's level: the mean over the bands of its power over the median probe's.
std::vector<float> probe_levels(recording_reader& capture, uint64_t step)
{
    const size_t antennas = capture.info().num_antennas;
    plane_buffer x(antennas, probe_samples);
    spectrum_meter meter(1, probe_samples);
    std::array<std::vector<float>, probe_bands> bands;
    for (uint64_t at = 0; at + probe_samples <= capture.info().samples; at += step) {
        capture.seek(at);
        capture.read(x.out().data(), probe_samples);
        meter.clear();
        for (size_t n = 0; n < antennas; ++n) {
            zero_bad_samples(x[n], probe_samples);
            meter.add(x.in().subspan(n, 1), probe_samples);
        }
        const std::vector<double> power = meter.power(0);
        constexpr size_t width = probe_samples / probe_bands;
        for (size_t b = 0; b < probe_bands; ++b)
            bands[b].push_back(std::reduce(&power[b * width], &power[b * width] + width));
    }

    std::vector<float> levels(bands[0].size());
    for (size_t b = 0; b < probe_bands && !levels.empty(); ++b) {
        std::vector<float> sorted = bands[b];
        std::ranges::sort(sorted);
        // Between bursts there may be zeros, and no noise at all.
        const double usual = sorted[sorted.size() / 2] + 1e-6 * sorted.back() + 1e-37;
        for (size_t i = 0; i < levels.size(); ++i)
            levels[i] += bands[b][i] / usual / probe_bands;
    }
    return levels;
}

/// Adds a place unless it is too near another, and says whether it did.
bool add_place(std::vector<double>& places, double place, double apart)
{
    if (std::ranges::any_of(
            places, [&](double known) { return std::abs(known - place) < apart; }))
        return false;
    places.push_back(place);
    return true;
}

class memory_reader final : public recording_reader
{
public:
    memory_reader(recording_reader& pipe, size_t count)
        : d_info(pipe.info()), d_samples(d_info.num_antennas, count)
    {
        d_info.samples = pipe.read(d_samples.out().data(), count);
        d_info.form = "memory";
        d_info.options = {};
    }

    const recording_info& info() const override { return d_info; }
    bool at_end() const override { return d_position == d_info.samples; }
    uint64_t position() const override { return d_position; }
    void seek(uint64_t sample) override { d_position = sample; }

    size_t read(cfloat* const* antennas, size_t count) override
    {
        count = std::min<uint64_t>(count, d_info.samples.value_or(0) - d_position);
        for (size_t n = 0; n < d_samples.planes(); ++n)
            std::copy_n(d_samples[n] + d_position, count, antennas[n]);
        d_position += count;
        return count;
    }

    size_t read_some(cfloat* const* antennas, size_t count, double) override
    {
        return read(antennas, count);
    }

private:
    recording_info d_info;
    plane_buffer d_samples;
    uint64_t d_position = 0;
};

} // namespace

std::vector<double> likely_places(recording_reader& capture, size_t apart)
{
    const recording_info& info = capture.info();
    const double length = std::max<uint64_t>(1, info.samples.value_or(0));
    // HDF5 unpacks a whole chunk for each probe.
    const uint64_t probes = max_probes / (info.form == "mat" ? 32 : info.num_antennas);
    const auto step = std::max<uint64_t>(4 * probe_samples, length / probes);
    const std::vector<float> levels = probe_levels(capture, step);
    std::vector<size_t> order(levels.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order,
                             [&](size_t a, size_t b) { return levels[a] > levels[b]; });

    // The loudest bursts may be somebody else's, so go down 6 dB at a time. Noise alone
    // does not reach 1.8 times its usual level in as many probes as there are.
    std::vector<double> places;
    float ceiling = INFINITY;
    for (const size_t probe : order)
        if (levels[probe] < ceiling && places.size() < 4 &&
            (places.empty() || levels[probe] > 1.8f) &&
            add_place(places, probe * step / length, apart / length))
            ceiling = levels[probe] / 4;
    return places.empty() ? std::vector{0.0} : places;
}

std::vector<double> with_even_places(const reading& how, size_t apart)
{
    const double length = std::max<uint64_t>(1, how.capture->info().samples.value_or(0));
    std::vector<double> places = how.places;
    for (const double place : {0.5, 0.0, 0.25, 0.75, 0.125, 0.375, 0.625, 0.875})
        add_place(places, place, apart * how.tuned.ratio / length);
    return places;
}

plane_buffer excerpt(
    const reading& how, double place, size_t before, size_t after, size_t max_antennas)
{
    recording_reader& capture = *how.capture;
    const size_t antennas = std::min<size_t>(capture.info().num_antennas, max_antennas);
    const uint64_t samples = capture.info().samples.value_or(0);
    const auto total = static_cast<uint64_t>(samples / how.tuned.ratio);
    const auto centre = static_cast<uint64_t>(place * total);
    const size_t length = std::min<uint64_t>(before + after, total);
    const uint64_t first =
        std::min(centre - std::min<uint64_t>(centre, before), total - length);

    constexpr size_t piece = 8192;
    plane_buffer x(capture.info().num_antennas, piece), out(antennas, length);
    if (how.tuned.is_needed()) {
        tuner tune(antennas, 1, 1 / how.tuned.ratio, how.tuned.shift,
                   how.tuned.bandwidth);
        tune.seek(first);
        capture.seek(std::min(tune.input_position(), samples));
        for (size_t done = 0; done < length && !capture.at_end();) {
            tune.push(x.in(), capture.read(x.out().data(), piece));
            done += tune.pull(advanced(out.out(), done), length - done);
        }
    } else {
        capture.seek(first);
        for (size_t done = 0; done < length; done += piece) {
            const size_t count =
                capture.read(x.out().data(), std::min(piece, length - done));
            for (size_t n = 0; n < antennas; ++n)
                std::copy_n(x[n], count, out[n] + done);
        }
    }
    for (size_t n = 0; n < antennas && how.mirrored; ++n)
        std::transform(out[n], out[n] + length, out[n],
                       [](cfloat z) { return std::conj(z); });
    return out;
}

recording_reader::sptr held_in_memory(recording_reader& pipe, size_t count)
{
    return std::make_shared<memory_reader>(pipe, count);
}

} // namespace gr::noncoherent
