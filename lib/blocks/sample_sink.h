// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/decoding_stage.h"
#include "blocks/sync_stage.h"

#include <gnuradio/block.h>

#include <string>

namespace gr::noncoherent {

/// The whole receiver of any scheme as one block, from samples to messages. Its own
/// thread only deals out work and publishes results. The workers read each frame where it
/// lies in the input buffers, so samples pass from one core to another only once.
class sample_sink final : public gr::block
{
public:
    sample_sink(const std::string& name,
                const link_format& format,
                int antennas,
                const receiver_settings& settings,
                bool live);

    sync_statistics statistics() const { return d_finding.statistics(); }
    const frame_receiver& receiver() const { return d_decoding.receiver(); }

    bool check_topology(int, int) override;
    bool start() override;
    bool stop() override;
    void forecast(int, gr_vector_int& required) override;
    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override;

private:
    void publish(received_frame& frame);

    int64_t d_frame; ///< samples
    sync_stage d_finding;
    decoding_stage d_decoding;
};

} // namespace gr::noncoherent
