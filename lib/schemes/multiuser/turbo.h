// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/serial_decoder.h"
#include "schemes/multiuser/block_fading_model.h"
#include "schemes/multiuser/code.h"

#include <limits>

namespace gr::noncoherent {

struct decoded_user {
    byte_string content; ///< the best guess, if the CRC failed
    bool heard = false;  ///< whether the user seems to have sent anything
    bool crc_ok = false;
    int iterations = 0;
    float expected_errors = std::numeric_limits<float>::infinity();
};

struct decoded_cell {
    std::vector<decoded_user> users;
    channel_estimate estimate; ///< empty from the paper's receiver

    /// Whether someone was heard, and all who were have decoded.
    bool complete() const;

    /// The most that any user took.
    int iterations() const;

    /// Of the users that were heard; if none was, the best. It needs `estimate`.
    double weakest_sinr() const;
};

/// The receivers of the multiuser scheme, from symbols to each user's content. They see
/// only the samples.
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
    decoded_cell decode_as_paper(const pair_statistics& pairs);

    /// The joint receiver: the demapper is inside the loop, hears from every user's
    /// decoder, and has its model of the channel refined by them.
    decoded_cell decode(const pair_statistics& pairs);

    /// The same with the antennas at hand. It tries a block_fading_model, and then a
    /// fast_fading_model for any user that is still missing.
    decoded_cell decode(size_t antennas, const patch_reader& read);

private:
    decoded_cell start();
    void decode_through(fading_model& view, decoded_cell& cell);
    void iterate(fading_model* view, std::vector<size_t> open, decoded_cell& cell);
    bool conclude(size_t user, float expected_errors, decoded_user& result);

    const multiuser_code& d_code;
    int d_max_iterations;
    observer d_watch;
    pair_demapper d_demapper;
    std::vector<serial_decoder> d_decoders;
    block_fading_model d_steady;
    pair_statistics d_pairs;
};

} // namespace gr::noncoherent
