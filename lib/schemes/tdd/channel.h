// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/tdd/fading_tracker.h"
#include "schemes/tdd/training_fit.h"
#include "schemes/tdd/zc_estimator.h"

#include <algorithm>
#include <future>
#include <optional>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// What has been learnt of one user's channel, on the whitened antennas of the last frame
/// in which it was heard.
struct user_history {
    channel_statistics statistics;
    matrix colouring; ///< from those to the antennas themselves
};

/// Hands every user's history from one frame to the next. Frames are estimated on several
/// threads at once, and each waits here for the one before. An empty `earlier` stands for
/// no frame before.
struct history_relay {
    std::future<std::vector<user_history>> earlier;
    std::promise<std::vector<user_history>> later;
};

/// Every user's channel at every symbol of a tdd frame, from its trainings.
///
/// Responses are those of the whitened antennas, on which noise and outside interference
/// have unit power and are uncorrelated. Each subband has a whitening of its own, if that
/// gains.
class tdd_channel
{
public:
    /// Gains are not known, so `method` cannot be mmse.
    tdd_channel(const training_plan& plan, size_t antennas, estimation_method method);

    /// `frame` is [antenna][symbol][carrier].
    void estimate(input_planes frame, history_relay relay = {});

    bool learns() const { return d_method == estimation_method::learned; }

    /// The users whose pilots stand out from the noise, in order.
    const std::vector<size_t>& heard() const { return d_heard; }

    bool hears(size_t user) const { return std::ranges::count(d_heard, user) > 0; }
    const channel_motion& motion(size_t user) const { return d_users[user].motion; }

    /// What the user's trainings would give after combining, if it were alone.
    double snr(size_t user) const
    {
        return motion(user).power * d_antennas * d_plan.taps * d_plan.fft_size /
               d_plan.carriers;
    }

    /// Whitens one symbol of each antenna.
    void whiten_symbol(input_planes symbol, output_planes out) const;

    /// Writes [antenna][carrier] for a user that was heard.
    void respond(size_t user, size_t symbol, cfloat* response) const;

    /// The phasor that takes a user's response from one symbol to another, if the rest of
    /// the change is lost in the noise.
    std::optional<cfloat> turn(size_t user, size_t from, size_t to) const;

    /// [user][antenna][carrier] on the antennas themselves, at the end of the frame: what
    /// a precoder needs. Zeros for a user that was not heard.
    std::vector<cfloat> latest() const;

private:
    struct user_channel {
        channel_motion motion;
        plane_buffer taps;          ///< each component in time, as [antenna][tap]
        plane_buffer components;    ///< of [antenna][carrier]
        std::vector<double> powers; ///< of each on a carrier, over all antennas
    };

    void learn_noise();
    void whiten(plane_buffer& taps);
    void filter_subbands(std::span<const matrix> filters, cfloat* response) const;
    void separate_components(size_t user);
    std::vector<channel_statistics> learn(history_relay& relay) const;
    void shrink(cfloat* taps);
    void expand(size_t user, const channel_statistics* learnt);

    training_plan d_plan;
    size_t d_antennas;
    estimation_method d_method;
    training_fit d_fit;
    fading_tracker d_tracker;
    channel_statistics d_statistics; ///< of one component in one frame
    matrix d_whitening, d_colouring; ///< of the whole band, on which taps are estimated
    std::vector<matrix> d_subband_noise;
    std::vector<matrix> d_refinements;          ///< from that whitening to each subband's
    std::vector<std::vector<cfloat>> d_weights; ///< of each subband's whitening
    std::vector<user_channel> d_users;
    std::vector<size_t> d_heard;
    plane_buffer d_scratch;
};

} // namespace gr::noncoherent
