// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/link_trial.h"

#include "channel/units.h"
#include "sim/air.h"
#include "support/require.h"

#include <algorithm>
#include <utility>

namespace gr::noncoherent {
namespace {

/// Trials are spread over the cores by whoever runs them.
receiver_settings on_one_thread(receiver_settings settings)
{
    settings.threads = 1;
    return settings;
}

} // namespace

trial_burst::trial_burst(frame_transmitter& transmitter,
                         int frames,
                         size_t delay,
                         generator& random)
    : contents(frames)
{
    const waveform& format = transmitter.frame();
    start = 4 * format.symbol_samples() + random.below(format.symbol_samples());
    for (frame_contents& frame : contents)
        for (const size_t bytes : transmitter.content_bytes())
            frame.emplace_back(random_bytes(bytes, random));
    // A slow sample clock can stretch the burst by a part in 500.
    const size_t stretch = (start + frames * format.frame_samples()) / 500;
    samples =
        transmitter.burst(contents, start, burst_padding(format).tail + stretch + delay);
}

void trial_score::add(const frame_result& frame)
{
    ++detected;
    for (const user_result& own : frame.users) {
        total_snr += own.snr;
        for (frame_contents& sent : unseen)
            if (own.crc_ok && std::cmp_less(own.user, sent.size()) &&
                sent[own.user] == own.content)
                sent[own.user].reset();
    }
}

void trial_score::receive(frame_receiver& receiver, const plane_buffer& heard)
{
    receiver.receive(view_of(heard),
                     [&](const received_frame& frame) { add(frame.result); });
}

double trial_score::frame_error_rate(size_t user) const
{
    const auto lost = [&](const frame_contents& sent) { return sent[user].has_value(); };
    return static_cast<double>(std::ranges::count_if(unseen, lost)) / unseen.size();
}

double trial_score::frame_error_rate() const
{
    double sum = 0;
    for (size_t user = 0; user < unseen[0].size(); ++user)
        sum += frame_error_rate(user);
    return sum / unseen[0].size();
}

link_trial::link_trial(const link_format& format,
                       channel_settings channel,
                       int frames,
                       receiver_settings settings)
    : d_format(waveform_of(format)),
      d_channel(std::move(channel)),
      d_frames(in_range("frames", frames, 1, 100)),
      d_transmitter(format),
      d_receiver(format, d_channel.num_antennas, on_one_thread(std::move(settings)))
{
}

std::pair<trial_burst, plane_buffer> link_trial::send(generator& random)
{
    double delay = 0;
    for (const emitter& sender : d_channel.emitters)
        for (const cluster& paths : sender.clusters)
            delay = std::max(delay, first_delay(paths, d_channel.sample_rate));
    trial_burst sent(d_transmitter, d_frames, delay, random);
    d_channel.seed = random.next();
    plane_buffer heard = through_channel(d_format.settings(), d_channel, sent.samples,
                                         sent.samples[0].size());
    return {std::move(sent), std::move(heard)};
}

trial_score link_trial::run(generator& random)
{
    const auto [sent, heard] = send(random);
    trial_score score(sent);
    score.receive(d_receiver, heard);
    return score;
}

} // namespace gr::noncoherent
