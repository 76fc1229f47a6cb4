// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/fourier.h"

#include <span>
#include <vector>

namespace gr::noncoherent {

/// Cuts out of a spectrogram what is narrow in frequency and does not stay: a slow chirp,
/// or a hopping carrier. A bin is cut when it stands above both the usual power of its
/// frequency and that of its moment, so steady interferers and wideband pulses are left
/// for the steps that suit them.
class chirp_exciser
{
public:
    /// @param window  the length of the transforms; a multiple of 4
    explicit chirp_exciser(size_t window);

    /// Whether a sample of the spectrogram has such bins. Much quicker than excise().
    bool finds_any(input_planes y, size_t length);

    /// Cuts the same bins out of every plane, if finds_any(). Returns the share of the
    /// spectrogram that was cut.
    double excise(output_planes y, size_t length);

private:
    void transform(input_planes y, size_t length, ptrdiff_t first);
    void compare_with_usual(std::span<float> power) const;
    size_t choose_bins();

    size_t d_size;
    fourier d_forward, d_backward;
    std::vector<float> d_window;
    std::vector<float> d_usual; ///< each frequency's median power
    std::vector<float> d_power, d_cut;
    plane_buffer d_spectra, d_removed;
};

} // namespace gr::noncoherent
