// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/serial_decoder.h"
#include "schemes/tdd/channel.h"
#include "schemes/tdd/encoder.h"
#include "schemes/tdd/user_separator.h"

namespace gr::noncoherent {

struct tdd_options {
    std::string combiner = "mmse";
    std::string estimator = "learned";
    int user = -1; ///< the only one to decode; -1 for all
    int max_iterations = 30;
};

/// One user's part of a frame. All but `user` is zero unless it was heard.
struct tdd_result {
    size_t user = 0;
    bool heard = false;
    bool crc_ok = false;
    byte_string content; ///< the best guess, if the CRC failed
    int iterations = 0;
    double sinr = 0;           ///< after combining, as the mean over the frame
    double carrier_offset = 0; ///< subcarriers, from the synchroniser's
    double doppler = 0;        ///< subcarriers
};

/// The tdd receiver from a frame's symbols to each user's content: channel estimation,
/// combining with fresh weights at every symbol, demapping and decoding.
class tdd_decoder
{
public:
    tdd_decoder(const tdd_format& format, int antennas, const tdd_options& options);

    /// The users that it decodes.
    size_t users() const { return d_users.size(); }

    /// `frame` is [antenna][symbol][carrier].
    std::vector<tdd_result> decode(input_planes frame);

    /// That of the last frame.
    const tdd_channel& channel() const { return d_channel; }

private:
    struct user_decoder {
        frame_code code;
        volk::vector<float> odds;
        serial_decoder decoder;
    };

    void demap(input_planes frame, std::vector<tdd_result>& results);
    void iterate(user_decoder& user, tdd_result& result);

    training_plan d_plan;
    size_t d_antennas, d_first_user;
    int d_max_iterations;
    double d_symbols_per_fft;
    square_qam d_qam;
    tdd_channel d_channel;
    user_separator d_separator;
    std::vector<user_decoder> d_users;
    plane_buffer d_white, d_responses, d_symbols;
    volk::vector<float> d_priors;
};

} // namespace gr::noncoherent
