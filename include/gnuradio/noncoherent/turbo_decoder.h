// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/link_statistics.h>
#include <gnuradio/sync_block.h>

#include <memory>
#include <string>

namespace gr::noncoherent {

/// Decodes frames of the eigen scheme into packets: block-noncoherent demodulation,
/// iterated with the channel decoder until the CRC passes. It estimates noise and mode
/// powers from each frame, so the level does not matter.
///
/// In: `num_inputs` ports of `carriers` complex values, in whole frames.
/// Messages out: "packets", "telemetry" and "monitor" as link_receiver.h describes, which
/// also explains the arguments not listed here. The telemetry adds iterations, modes,
/// mode_snr_db, subbands, eigenvalues (of the inputs' covariance, at most 16), and
/// coherent (whether a weak frame was demodulated with an estimate of its channel). The
/// monitor's constellations are of phase steps.
///
/// NaN and infinite samples count as erased.
class NONCOHERENT_API turbo_decoder : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<turbo_decoder>;

    /// \param beams           "none" takes the inputs for modes with independent noise,
    ///                        as they come from eigen_projector or dmmse_suppressor.
    ///                        "adaptive" takes them for antennas, and forms DMMSE beams
    ///                        itself; "paper" does so as Jacobsen, Barriac and Madhow
    ///                        describe.
    /// \param num_modes       how many modes to demodulate; 0 chooses for each frame
    /// \param subbands        likewise
    /// \param demodulator     "joint", or "parallel" for the paper's
    static sptr make(const waveform& format,
                     int num_inputs,
                     const std::string& beams = "none",
                     int num_modes = 0,
                     int subbands = 0,
                     int max_iterations = 40,
                     const std::string& demodulator = "joint",
                     int threads = 0,
                     bool live = false);

    /// The number of threads that it decodes on.
    virtual int threads() const = 0;

    virtual decoder_statistics statistics() const = 0;
};

} // namespace gr::noncoherent
