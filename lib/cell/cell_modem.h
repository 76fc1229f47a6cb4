// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/header.h"
#include "support/bytes.h"
#include "support/samples.h"

#include <gnuradio/noncoherent/link_format.h>
#include <gnuradio/noncoherent/sample_array.h>
#include <pmt/pmt.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

/// The library's one transmitter and one receiver, as a cell uses them: a message is the
/// only packet of its frame.
namespace gr::noncoherent {

class frame_transmitter;

/// A frame of on-air format 2, whether or not it decoded.
struct heard_frame {
    struct sender {
        int user;
        double snr_db;
        std::optional<byte_string> message;
    };

    double start;          ///< a position in the stream
    double carrier_offset; ///< subcarriers
    frame_header header;
    std::vector<sender> senders; ///< those that seem to have sent anything
};

/// Where a receiver's ports "monitor" and "antennas" go. Empty ones cost nothing.
struct cell_displays {
    std::function<void(const pmt::pmt_t&)> monitor, antennas;
};

/// Works on the caller's thread, and gives each frame as soon as its last sample is
/// there.
class cell_listener
{
public:
    /// @param format    gives the scheme and the longest frame. Others are reported, with
    ///                  no senders.
    /// @param position  that of the first sample to come
    cell_listener(const link_format& format, size_t antennas, int64_t position);
    ~cell_listener();

    std::vector<heard_frame>
    listen(input_planes samples, size_t count, const cell_displays& displays);

private:
    struct chain;
    std::unique_ptr<chain> d_chain;
};

class cell_speaker
{
public:
    cell_speaker(const link_format& format, int user);
    ~cell_speaker();

    /// A frame of full length, for each transmit antenna. `mode` may differ from the
    /// first format only in its order and code rate, and must hold `room` bytes.
    sample_array speak(const link_format& mode, byte_string message, size_t room);

private:
    std::unique_ptr<frame_transmitter> d_transmitter;
};

} // namespace gr::noncoherent
