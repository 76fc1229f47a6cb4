// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/noncoherent/api.h>

#include <memory>
#include <string>

namespace gr::noncoherent {

/// Separates users who send OFDM symbols on the same subcarriers, given their taps.
///
/// In: ports 0 to N - 1, whose items are the `fft_size` bins of a symbol in FFT order;
/// and port N, with one item [user][antenna][tap] of zc_channel_estimator for each
/// `window` symbols. The model is y = H x + noise on each bin, where H is the DFT of the
/// taps and x has unit power. Out: a port for each user, with its x at unit gain.
///
/// A user whose taps are all zero comes out as zeros. So does a result that is not
/// finite.
class NONCOHERENT_API coherent_combiner : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<coherent_combiner>;

    /// \param method       "mrc", which ignores the other users; "zf", which nulls them
    ///                     and needs as many antennas as users; or "mmse"
    /// \param noise_power  on one bin of one antenna, for "mmse"
    static sptr make(int num_antennas,
                     int num_users,
                     int num_taps,
                     int fft_size,
                     int window,
                     const std::string& method = "zf",
                     double noise_power = 0);

    /// Takes effect from the next window.
    virtual void set_noise_power(double power) = 0;
};

} // namespace gr::noncoherent
