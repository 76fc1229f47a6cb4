// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/channel_settings.h>
#include <gnuradio/noncoherent/link_arrays.h>

#include <functional>
#include <string>

/// What the receivers are timed on.
namespace gr::noncoherent {

/// Back-to-back frames as an array hears them, 3 dB above their threshold.
struct scene {
    link_format format;
    sample_array heard;
    size_t packets;      ///< that must arrive, of all users together
    double threshold_db; ///< the SNR at which nine in ten decode, in this very channel
};

/// @param name  a scheme, or one of these for eigen:
///              "eigen_40_db", in a room under noise 40 dB stronger;
///              "eigen_10_db", at 18 dB SNR under noise 10 dB stronger, which beams
///              remove; "eigen_moving", on EVA at 70 Hz and 3.84 MS/s, under noise 20 dB
///              stronger; "eigen_failing", the same 3 dB under its threshold.
/// The result is valid until another scene is asked for.
const scene& scene_named(const std::string& name, int antennas);

/// That scene's format.
link_format format_named(const std::string& name, int antennas);

/// Echoes, offsets, and another link 45 degrees away. That is 10 dB stronger, or on up to
/// two antennas 10 dB weaker.
channel_settings beside_another_link(int antennas, double snr_db);

/// One burst of full frames of random bytes, for every user.
sample_array full_frames(const link_format& format, size_t frames);

/// The least SNR at which nine packets in ten arrive, to a quarter of a decibel.
double find_threshold_db(const std::function<double(double snr_db)>& share_arriving);

size_t packets_in(const reception& got);

} // namespace gr::noncoherent
