// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/header.h"
#include "ofdm/modulator.h"
#include "schemes/frame_encoder.h"
#include "support/recently_used.h"

#include <gnuradio/noncoherent/link_format.h>
#include <gnuradio/noncoherent/sample_array.h>

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// The zeros before and after a burst, in samples. They let a radio's filters settle.
struct burst_padding {
    size_t lead, tail;

    explicit burst_padding(const waveform& format);
};

/// The transmitter of any scheme, from its users' contents to samples. The blocks, the
/// array functions and the simulations all run this one.
///
/// In on-air format 2 it makes each frame as short as its content allows, and puts the
/// header in. Radios that send at the same time must send the same header. So if some of
/// an uplink's users are on other radios, every frame has full length and number 0.
class frame_transmitter
{
public:
    /// Puts a stage, such as a precoder, behind each encoder that the transmitter makes.
    using encoder_stage =
        std::function<std::unique_ptr<frame_encoder>(std::unique_ptr<frame_encoder>)>;

    explicit frame_transmitter(link_format format,
                               std::vector<int> only_users = {},
                               encoder_stage stage = {});

    const waveform& frame() const { return waveform_of(d_format); }
    size_t channels() const { return d_channels; }

    /// The most that a frame holds at the present rate, for each user that it serves.
    const std::vector<size_t>& content_bytes() const { return d_content_bytes; }

    /// For format 2; what is not given stays. It throws if the scheme has no such rate.
    void set_rate(std::optional<int> order, std::optional<double> code_rate);

    /// Writes one frame to each channel, and returns its samples: at most the waveform's
    /// frame_samples(). Zeros fill up each content.
    size_t modulate(frame_contents contents, output_planes samples);

    /// Frames back to back, with so many zeros before and after.
    sample_array burst(std::span<const frame_contents> frames, size_t lead, size_t tail);

private:
    std::unique_ptr<frame_encoder> encoder_of(const link_format& format) const;
    frame_encoder* encoder_of(const frame_header& header);
    int rows_for(const frame_contents& contents);

    link_format d_format;
    std::vector<int> d_users;
    encoder_stage d_stage;
    std::unique_ptr<frame_encoder> d_fixed; ///< of format 1
    std::optional<frame_header> d_longest;  ///< of format 2, at the present rate
    /// By header with no number. A frame too short for its scheme has none.
    recently_used<frame_header, std::unique_ptr<frame_encoder>> d_encoders{48};
    size_t d_channels;
    std::vector<size_t> d_content_bytes;
    bool d_alone; ///< whether no other radio sends a part of its frames
    int d_sequence = 0;
    header_chips d_chips;
    ofdm_modulator d_modulator;
};

} // namespace gr::noncoherent
