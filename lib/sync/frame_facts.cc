// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/frame_facts.h"
#include "frontend/interferer_survey.h"
#include "spatial/antenna_health.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <utility>

namespace gr::noncoherent {
namespace {

/// A look at the antennas costs about as much as a frame, and faults come slowly.
constexpr uint64_t frames_between_checks = 64;
constexpr int64_t idle_samples_between_checks = 1 << 21;

/// Describing the interferers costs as much as decoding three frames. Where frames need
/// no cleaning that would show in the receiver's speed, so only part of one is used, less
/// often.
constexpr uint64_t frames_between_surveys = 256, frames_between_short_surveys = 512;

/// A look for an interferer on a frame that was not cleaned costs a tenth of a frame.
constexpr uint64_t frames_between_probes = 16;
constexpr size_t short_survey_samples = 4096;

pmt::pmt_t as_dictionaries(std::span<const interferer_report> reports)
{
    pmt::pmt_t all = pmt::make_vector(reports.size(), pmt::PMT_NIL);
    for (size_t i = 0; i < reports.size(); ++i)
        pmt::vector_set(all, i,
                        dictionary()
                            .add("kind", reports[i].kind.c_str())
                            .add("power_db", reports[i].power_db)
                            .add("level_db", reports[i].level_db)
                            .add("centre", reports[i].centre)
                            .add("bandwidth", reports[i].bandwidth)
                            .add("duty", reports[i].duty));
    return all;
}

} // namespace

dictionary describe_header(const std::optional<frame_header>& header)
{
    if (!header)
        return dictionary().add("on_air_format", 1);
    return dictionary()
        .add("on_air_format", 2)
        .add("header", header->pack())
        .add("sequence", header->sequence)
        .add("rows", header->rows)
        .add("order", header->order)
        .add("code_rate", header->code_rate());
}

std::optional<frame_header> header_in(const pmt::pmt_t& facts)
{
    const pmt::pmt_t word = pmt::dict_ref(facts, pmt::mp("header"), pmt::PMT_NIL);
    return pmt::is_integer(word) ? frame_header::unpack(pmt::to_long(word))
                                 : std::nullopt;
}

frame_facts::frame_facts(const waveform& format)
    : d_frame(format.frame_samples()),
      d_fft_size(format.settings().fft_size),
      d_probe(format.settings()),
      d_interferers(as_dictionaries({}))
{
}

/// Only an interferer that the cleaner or the preamble has shown is described, so the
/// signal's own peaks never are.
void frame_facts::survey_interferers(const synced_frame& frame)
{
    const stream_view view{frame.samples.rows, 0,
                           static_cast<int64_t>(frame.samples.length)};
    double signal = frame.cleaning ? frame.cleaning->signal_power : 0;
    if (!frame.cleaning &&
        (d_described < d_next_probe || view.planes.size() > max_dimensions))
        return;
    d_next_probe = d_described + frames_between_probes;
    if (!frame.cleaning) {
        d_probe.load(view, {0, 0, frame.found.carrier_offset, 0, frame.found.tones});
        const preamble_findings found = d_probe.examine();
        if (!found.interfered) {
            d_findings.interferers.clear();
            d_interferers = as_dictionaries({});
            d_next_survey = d_described;
            return;
        }
        signal = found.signal_power;
    }
    if (d_described < d_next_survey)
        return;
    plane_buffer samples;
    view.copy(
        0,
        std::min(frame.samples.length, frame.cleaning ? d_frame : short_survey_samples),
        samples);
    d_findings.interferers =
        describe_interferers(samples.in(), samples.length(), signal, d_fft_size);
    d_interferers = as_dictionaries(d_findings.interferers);
    d_next_survey = d_described + (frame.cleaning ? frames_between_surveys
                                                  : frames_between_short_surveys);
}

dictionary frame_facts::describe(const synced_frame& frame)
{
    d_last_activity = frame.found.first_window;
    survey_interferers(frame);
    if (d_described++ % frames_between_checks == 0)
        check_antennas(frame.samples.rows, frame.samples.length);

    d_findings.antennas = frame.steps;
    std::vector<double> lags, offsets;
    for (const antenna_step& step : d_findings.antennas) {
        lags.push_back(step.lag);
        offsets.push_back(step.carrier_offset);
    }
    const frame_cleaning done = frame.cleaning.value_or(frame_cleaning());
    return describe_header(frame.header)
        .add("sample", std::llround(frame.found.start))
        .add("carrier_offset", frame.found.carrier_offset)
        .add("clock_ppm", frame.clock_ppm)
        .add("detection", frame.found.statistic)
        .add("antenna_faults", d_sentences)
        .add("antenna_lags", lags)
        .add("antenna_offsets", offsets)
        .add("interferers", d_interferers)
        .add("filter_taps", done.taps)
        .add("erased", done.erased);
}

void frame_facts::check_if_idle(const stream_view& view)
{
    if (view.begin <= d_last_activity + idle_samples_between_checks)
        return;
    d_last_activity = view.begin;
    check_antennas(view.planes, view.end - view.begin);
}

void frame_facts::check_antennas(input_planes samples, size_t count)
{
    d_faults =
        find_antenna_faults(samples, std::min({health_samples, d_frame / 2, count}));
    d_sentences = pmt::make_vector(d_faults.size(), pmt::PMT_NIL);
    for (size_t i = 0; i < d_faults.size(); ++i)
        pmt::vector_set(d_sentences, i, pmt::mp(d_faults[i].description));
}

} // namespace gr::noncoherent
