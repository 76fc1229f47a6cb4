// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/playback.h"
#include "virtual_usrp/radio.h"
#include "virtual_usrp/streamers.h"

#include <uhd/stream.hpp>

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

namespace gr::noncoherent::virtual_usrp {

/// The receive streamer: plays the recording, or the shared air, as the stream commands
/// say.
///
/// Positions are those of `playback`. The first start
/// plays from `skip`, and a later one from where the last stopped. An overflow moves the
/// position and the time stamp on together, so the samples between are really lost.
class receiver : public any_rx_streamer
{
public:
    receiver(std::shared_ptr<radio> shared,
             std::vector<port> ports,
             bool sc16,
             std::size_t packet);
    ~receiver() override;

    std::size_t get_num_channels() const override { return d_ports.size(); }
    std::size_t get_max_num_samps() const override { return d_packet; }

    void issue_stream_cmd(const uhd::stream_cmd_t& command) override;

    std::size_t recv(const buffs_type& buffers,
                     std::size_t capacity,
                     uhd::rx_metadata_t& metadata,
                     double timeout,
                     bool one_packet) override;

private:
    double instant_at(std::int64_t position) const;
    std::int64_t position_at(double instant) const;
    std::int64_t arrived() const;
    std::int64_t buffered() const;
    void start(const uhd::stream_cmd_t& command);
    void move_to(std::int64_t position);
    stretch next_loss(bool reader_waits);
    const sample* load(port where, int antenna, std::size_t count, std::size_t reach);
    void deliver(const buffs_type& buffers, std::size_t count);

    std::shared_ptr<radio> d_radio;
    std::vector<port> d_ports;
    bool d_sc16;
    std::size_t d_packet;

    std::map<int, playback> d_playbacks; ///< by board; none on the air
    std::vector<sample> d_from_air;
    std::map<int, std::int64_t> d_skews; ///< samples by which a board started late

    std::int64_t d_position;
    std::int64_t d_end;     ///< where the commands so far stop the stream
    bool d_chained = false; ///< the last command promised another
    bool d_late = false;    ///< a start came too late, and recv() has yet to say so
    std::int64_t d_full_at; ///< where the buffer filled, if it has
    std::int64_t d_anchor;  ///< the position that is sampled at d_anchor_instant
    double d_anchor_instant = 0;
    double d_rate;

    std::vector<float> d_response; ///< of the down-converter; empty if it is flat
    double d_response_rate = 0;
};

} // namespace gr::noncoherent::virtual_usrp
