// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/multiuser/rayleigh_uplink.h"
#include "schemes/multiuser/turbo.h"

#include <gnuradio/noncoherent/multiuser_simulation.h>

#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent {

/// The transmitters, the channel and the receiver of a multiuser_experiment.
class multiuser_bursts
{
public:
    /// Checks the settings.
    explicit multiuser_bursts(const multiuser_experiment& experiment);
    multiuser_bursts(const multiuser_bursts&) = delete;

    const rayleigh_uplink& uplink() const { return d_uplink; }
    const multiuser_code& code() const { return d_code; }
    bool joint() const { return d_receiver == receiver::joint; }
    void watch(multiuser_turbo::observer observer) { d_turbo.watch(std::move(observer)); }

    /// Sends a random content for each user, and decodes the burst.
    std::vector<user_result> run(generator& random);

    /// What the joint receiver learnt of the last burst.
    const channel_estimate& estimate() const { return d_turbo.estimate(); }

    /// What a user sent in the burst under way, or in the last.
    byte_view content(size_t user) const { return d_contents[user]; }
    std::span<const uint8_t> channel_bits(size_t user) const { return d_bits[user]; }

    /// What the receiver had of the last burst, with "pair" fading.
    const pair_statistics& pairs() const { return d_pairs; }

private:
    enum class receiver { paper, joint, coherent };

    std::vector<user_result> run_coherent(generator& random);

    receiver d_receiver;
    bool d_by_pair;
    rayleigh_uplink d_uplink;
    double d_estimation_error;
    multiuser_code d_code;
    multiuser_turbo d_turbo;
    pair_statistics d_pairs;
    std::vector<byte_string> d_contents;
    std::vector<std::vector<uint8_t>> d_bits;
};

} // namespace gr::noncoherent
