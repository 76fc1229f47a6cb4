// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/air/listener.h"

#include "channel/units.h"
#include "kernels/noise.h"
#include "kernels/vectors.h"
#include "support/generator.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent::virtual_usrp {
namespace {

/// At the middle of the receive gain's range, the signal that the SNR refers to is this
/// far below full scale. That leaves room for the peaks of an interferer 40 dB above it.
constexpr double middle_gain_db = 38;
constexpr double signal_dbfs = -50;

/// What a receiver draws, besides the paths from each sender.
enum draw : uint64_t { interferer_paths, noise_keys, antenna_phases, dropouts };

uint64_t derived_seed(uint64_t seed, uint64_t purpose)
{
    return generator(seed ^ generator(purpose).next()).next();
}

/// The model takes 0 for unknown, and a digital shift can tune a radio to that or below.
double carrier_of(const tuning& receiver)
{
    return std::max(1.0, std::abs(receiver.nominal_frequency));
}

/// An emitter that has no motion of its own takes the air's.
emitter in_motion(emitter source, const air_settings& air, double speed_kmh)
{
    if (source.doppler == 0 && source.doppler_hz == 0 && source.speed_kmh == 0) {
        source.doppler_hz = air.doppler_hz;
        source.speed_kmh = speed_kmh;
    }
    return source;
}

array_model model_of(const air_settings& air,
                     const std::vector<emitter>& emitters,
                     const tuning& receiver,
                     double speed_kmh,
                     uint64_t seed)
{
    channel_settings settings;
    settings.num_antennas = receiver.ports.size();
    settings.emitters.clear();
    for (const emitter& source : emitters)
        settings.emitters.push_back(in_motion(source, air, speed_kmh));
    settings.sample_rate = std::min(receiver.nominal_rate, fastest_on_air);
    settings.frequency = carrier_of(receiver);
    settings.seed = seed;
    settings.unscaled = air.unscaled;
    return {waveform_settings(), settings};
}

emitter radio_emitter(const air_settings& settings, double angle, double fine_delay)
{
    emitter source;
    source.doppler = settings.doppler;
    source.clusters = settings.paths;
    for (cluster& c : source.clusters) {
        c.angle = std::remainder(c.angle + angle, 360);
        c.set_delay(c.delay + c.fine_delay + fine_delay);
    }
    return source;
}

/// Scales the samples, and clips I and Q at full scale. Returns how many were clipped.
size_t amplify(std::span<cfloat> samples, cfloat gain)
{
    size_t clipped = 0;
    for (cfloat& x : samples) {
        x *= gain;
        clipped += std::max(std::abs(x.real()), std::abs(x.imag())) > 1;
    }
    if (clipped > 0)
        for (cfloat& x : samples)
            x = {std::clamp(x.real(), -1.0F, 1.0F), std::clamp(x.imag(), -1.0F, 1.0F)};
    return clipped;
}

} // namespace

void require_channel(const air_settings& settings)
{
    // What is in range for this receiver is so for any that a virtual USRP can be.
    tuning fastest;
    fastest.nominal_rate = fastest_on_air;
    fastest.ports = {0};
    emitter radio = radio_emitter(settings, 0, 1);
    radio.doppler_hz = settings.doppler_hz;
    radio.speed_kmh = settings.speed_kmh;
    model_of(settings, {radio}, fastest, settings.speed_kmh, 0);
    for (const emitter& interferer : settings.interferers)
        require(interferer.kind != "input",
                "An interferer on the air cannot be an input: send it from a radio");
    if (!settings.interferers.empty())
        model_of(settings, settings.interferers, fastest, settings.speed_kmh, 0);
}

listener::listener(air_file& file, int slot, const air_settings& settings)
    : d_file(file),
      d_slot(slot),
      d_shared(file.header().radios[slot]),
      d_settings(settings),
      d_delay(d_shared.traits.delay),
      d_seed(derived_seed(settings.seed, d_shared.traits.seed))
{
}

bool listener::begin(int64_t step, double speed_kmh)
{
    const tuning before =
        std::exchange(d_tuned, tuning(d_shared.receive, d_shared.crystal));
    d_step = step;
    if (d_tuned != before)
        d_links.clear();
    const size_t antennas = d_tuned.ports.size();
    if (antennas == 0)
        return false;
    const bool new_speed = std::exchange(d_speed_kmh, speed_kmh) != speed_kmh;
    if ((d_tuned.ports != before.ports || d_tuned.nominal_rate != before.nominal_rate) &&
        !d_settings.interferers.empty())
        d_interferers = model_of(d_settings, d_settings.interferers, d_tuned, speed_kmh,
                                 derived_seed(d_seed, interferer_paths));
    if (new_speed || d_tuned != before)
        renew_dopplers();

    d_sum.resize(antennas, d_tuned.samples_in(step));
    d_part.resize(antennas, d_sum.length());
    for (cfloat* plane : d_sum.out())
        std::fill_n(plane, d_sum.length(), 0);
    return true;
}

void listener::renew_dopplers()
{
    const auto turns = [&](const emitter& source) {
        return doppler_turns(in_motion(source, d_settings, d_speed_kmh),
                             waveform_settings().fft_size, d_tuned.nominal_rate,
                             carrier_of(d_tuned));
    };
    for (auto& [ticket, paths] : d_links)
        paths.model.set_doppler(0, turns(radio_emitter(d_settings, 0, 0)));
    for (size_t i = 0; i < d_settings.interferers.size() && d_interferers; ++i)
        d_interferers->set_doppler(i, turns(d_settings.interferers[i]));
}

listener::link listener::connect(const sender& from) const
{
    const tuning& sent = from.tuned();
    const double ratio = sent.rate() / d_tuned.rate();
    // By how many samples the sender's first one reaches us after our own first. Zeros
    // in front of its stream give the whole ones, and the paths give the rest.
    const double lag = sent.first_sample(d_step) - d_tuned.first_sample(d_step) * ratio +
                       from.traits().delay + d_delay;
    const std::vector<cfloat> zeros(static_cast<size_t>(lag));

    emitter source = radio_emitter(d_settings, from.traits().angle, lag - zeros.size());
    source.antennas = sent.ports.size();
    source.power_db = to_db(source.antennas); // each has an amplifier of its own
    source.clock_ppm = (ratio - 1) * 1e6;
    source.carrier_offset = (sent.frequency() - d_tuned.frequency()) / d_tuned.rate() *
                            waveform_settings().fft_size;
    array_model model = model_of(d_settings, {source}, d_tuned, d_speed_kmh,
                                 derived_seed(d_seed, from.traits().seed));
    for (size_t n = 0; n < model.inputs(); ++n)
        model.input(n).push(zeros);
    return {sent, std::move(model), d_step};
}

void listener::hear(const sender& from, float amplitude)
{
    const tuning& sent = from.tuned();
    if (sent.ports.empty() ||
        std::abs(sent.nominal_rate / d_tuned.nominal_rate - 1) > 1e-4 ||
        std::abs(sent.frequency() - d_tuned.frequency()) >= d_tuned.rate() / 2)
        return;
    auto found = d_links.find(from.ticket());
    if (found == d_links.end() || found->second.sent != sent)
        found = d_links.insert_or_assign(from.ticket(), connect(from)).first;

    link& paths = found->second;
    paths.last_step = d_step;
    for (size_t n = 0; n < paths.model.inputs(); ++n)
        paths.model.input(n).push({from.samples()[n], from.samples().length()});
    add(paths.model, amplitude);
}

void listener::add(array_model& model, float amplitude)
{
    model.read_at_antennas(d_part.length(), d_part.out());
    for (size_t n = 0; n < d_sum.planes(); ++n)
        kernels::add_scaled(d_part[n], amplitude, {d_sum[n], d_sum.length()});
}

void listener::deliver(double snr_db, double interference_db)
{
    std::erase_if(d_links,
                  [&](const auto& entry) { return entry.second.last_step != d_step; });
    if (d_interferers)
        add(*d_interferers, std::sqrt(from_db(interference_db)));

    const float noise =
        noise_power(waveform_settings(), transmit_amplitude * transmit_amplitude, snr_db);
    const int64_t first = d_tuned.first_sample(d_step);
    for (size_t n = 0; n < d_sum.planes(); ++n) {
        const int port = d_tuned.ports[n];
        const auto own = [&](draw what) {
            return derived_seed(derived_seed(d_seed, what), port);
        };
        const std::span samples(d_sum[n], d_sum.length());
        kernels::add_noise(own(noise_keys), first, noise, samples);

        const float gain = std::sqrt(
            from_db(d_shared.receive.gains[port] - middle_gain_db + signal_dbfs));
        d_clipped += amplify(samples, phasor(generator(own(antenna_phases)).uniform()) *
                                          gain / transmit_amplitude);
        d_file.ring(d_slot, direction::receive, port)
            .write(first, samples.data(), samples.size());
    }
}

bool listener::drops_out(double share) const
{
    const auto stretch =
        static_cast<uint64_t>((d_step + 0.5) * air_step / d_settings.dropout_length);
    return generator(derived_seed(derived_seed(d_seed, dropouts), stretch)).uniform() <
           share;
}

} // namespace gr::noncoherent::virtual_usrp
