// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame_facts.h"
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

/// Describing the interferers costs as much as cleaning a frame twice. Where frames need
/// no cleaning that would show in the receiver's speed, so only part of one is used, less
/// often.
constexpr uint64_t frames_between_surveys = 64, frames_between_short_surveys = 512;

/// An interferer that so many frames have not shown is forgotten.
constexpr uint64_t frames_to_forget = 16;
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
      d_survey(std::make_unique<interferer_survey>(format.settings().fft_size,
                                                   chirp_window(format.settings()))),
      d_interferers(as_dictionaries({}))
{
}

void frame_facts::survey_interferers(const synced_frame& frame)
{
    d_signal_power = std::max(d_signal_power, frame.signal_power);
    if (frame.interfered)
        d_last_interfered = d_described;
    if (frame.interfered && d_described >= d_next_survey) {
        const size_t length = std::min(frame.samples.length,
                                       frame.cleaning ? d_frame : short_survey_samples);
        plane_buffer samples;
        stream_view{frame.samples.rows, 0, static_cast<int64_t>(length)}.copy(0, length,
                                                                              samples);
        d_findings.interferers =
            d_survey->describe(samples.in(), length, std::exchange(d_signal_power, 0));
        d_next_survey = d_described + (frame.cleaning ? frames_between_surveys
                                                      : frames_between_short_surveys);
    } else if (d_described == d_last_interfered + frames_to_forget) {
        d_findings.interferers.clear();
        d_next_survey = d_described;
    } else {
        return;
    }
    d_interferers = as_dictionaries(d_findings.interferers);
}

dictionary frame_facts::describe(const synced_frame& frame)
{
    d_last_activity = frame.found.first_window;
    survey_interferers(frame);
    if (d_described++ % frames_between_checks == 0)
        check_antennas(frame.samples.rows, frame.samples.length);

    d_findings.antennas = frame.steps;
    d_findings.antennas.resize(frame.samples.rows.size());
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
