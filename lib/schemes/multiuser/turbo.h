// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/multiuser/block_fading_model.h"
#include "schemes/multiuser/code.h"
#include "schemes/user_decoder.h"

#include <functional>
#include <utility>
#include <vector>

namespace gr::noncoherent {

/// The receivers of the multiuser scheme, from a burst's symbols to the result of every
/// user. They see only the samples.
class multiuser_turbo
{
public:
    /// Called for each user that is still being decoded, once an iteration.
    using observer = std::function<void(size_t user, const serial_decoder&)>;

    /// `code` must outlive this.
    multiuser_turbo(const multiuser_code& code, int max_iterations);

    void watch(observer callback) { d_watch = std::move(callback); }

    /// The paper's receiver. It takes every user to have unit power, demaps once by
    /// max-log, and then iterates between each user's two decoders.
    std::vector<user_result> decode_as_paper(const pair_statistics& pairs);

    /// The joint receiver: the demapper is inside the loop, hears from every user's
    /// decoder, and has its model of the channel refined by them.
    std::vector<user_result> decode(const pair_statistics& pairs);

    /// The same with the antennas at hand. It takes the channel to hold still over each
    /// patch, and then to fade fast for any user that is still missing.
    std::vector<user_result>
    decode(size_t antennas, const patch_reader& read, bool hurry = false);

    /// What the joint receiver learnt of the last burst.
    const channel_estimate& estimate() const { return d_estimate; }

    const block_fading_model& beams() const { return d_block_fading; }

private:
    void start(bool hurry, bool shortcuts = true);
    void decode_under(fading_model& model);
    void iterate(fading_model* model, std::vector<size_t> open);
    void measure_missing_users(size_t antennas, const patch_reader& read);
    std::vector<user_result> results();

    const multiuser_code& d_code;
    observer d_watch;
    pair_demapper d_demapper;
    std::vector<user_decoder> d_users;
    block_fading_model d_block_fading;
    pair_statistics d_pairs;
    channel_estimate d_estimate;
};

} // namespace gr::noncoherent
