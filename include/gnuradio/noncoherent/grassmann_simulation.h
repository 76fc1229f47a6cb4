// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/grassmann_codebook.h>
#include <gnuradio/noncoherent/grassmann_detection.h>
#include <gnuradio/noncoherent/trials.h>
#include <gnuradio/noncoherent/waveform.h>

/// The grassmann scheme over Rayleigh block fading: Y = sqrt(snr) S H + Z, with a new H
/// for every codeword. One receiver decides all users.
namespace gr::noncoherent {

/// Uncoded. A trial is `blocks` codewords, and gives "bler0", "bler1", ... for the users
/// and "snr_db", which the detector used. It is told the SNR only if `settings` has it.
NONCOHERENT_API trial_results simulate_grassmann(const trial_range& trials,
                                                 const superposition& users,
                                                 double snr_db,
                                                 int num_antennas,
                                                 const detection_settings& settings,
                                                 int blocks);

/// The frames and the decoder of grassmann_rx, without OFDM or synchronisation. A trial
/// is a frame, and gives "fer0", "fer1", ... and "iterations".
NONCOHERENT_API trial_results simulate_grassmann_frames(const trial_range& trials,
                                                        const waveform& format,
                                                        const superposition& users,
                                                        double snr_db,
                                                        int num_antennas,
                                                        int max_iterations = 40);

} // namespace gr::noncoherent
