// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/tdd/channel.h"
#include "schemes/tdd/encoder.h"
#include "schemes/tdd/user_separator.h"
#include "schemes/user_decoder.h"

#include <gnuradio/noncoherent/receiver_settings.h>

#include <optional>
#include <vector>

namespace gr::noncoherent {

/// The tdd receiver from a frame's symbols to each user's content: channel estimation,
/// combining with weights that follow the channel, demapping and decoding.
class tdd_decoder final : public frame_decoder
{
public:
    /// `settings.only_users` must list the users to decode.
    tdd_decoder(const tdd_format& format,
                size_t antennas,
                const receiver_settings& settings);

    bool learns() const override { return true; }
    void learn(std::any& memory) override;
    frame_result decode(input_planes frame, bool hurry) override;
    void describe(const frame_result& result, dictionary& telemetry) const override;
    void draw(input_planes frame, dictionary& picture) const override;
    std::vector<cfloat> latest_channel() const override { return d_channel.latest(); }

private:
    struct wanted_user {
        size_t number;
        user_decoder decoder;
        volk::vector<float> odds; ///< of its channel bits, in the order sent
        double sinr = 0;          ///< as the mean over the frame
    };

    void separate(input_planes frame, size_t symbol, std::optional<size_t>& known);
    void demap(input_planes frame);

    training_plan d_plan;
    size_t d_antennas;
    double d_symbols_per_fft;
    square_qam d_qam;
    size_t d_bits_per_symbol; ///< of one user, on all carriers
    tdd_channel d_channel;
    history_relay d_relay; ///< for the next call of decode()
    user_separator d_separator;
    std::vector<wanted_user> d_users;
    plane_buffer d_white, d_responses, d_symbols;
};

} // namespace gr::noncoherent
