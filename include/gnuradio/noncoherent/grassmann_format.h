// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/grassmann_codebook.h>
#include <gnuradio/noncoherent/waveform.h>

#include <utility>
#include <vector>

namespace gr::noncoherent {

/// Everything that both ends of a grassmann link must agree on. The waveform gives the
/// frame, the code and the link id; its PSK order and pilots play no part.
///
/// It is also a pair of the waveform and the superposition.
class NONCOHERENT_API grassmann_format : public std::pair<waveform, superposition>
{
public:
    /// Throws std::invalid_argument unless each codebook's size is a power of two, their
    /// product is at most 4,096, and every user has a share of the power.
    grassmann_format(waveform frame, superposition layers);
    grassmann_format(const std::pair<waveform, superposition>& both)
        : grassmann_format(both.first, both.second)
    {
    }

    const waveform& frame() const { return first; }
    const superposition& layers() const { return second; }
    int num_users() const { return second.users(); }

    /// The longest PDU that one frame carries for this user.
    int payload_bytes(int user) const;

    /// Payload bits per sample of all users together, with frames back to back.
    double net_rate() const;

private:
    std::vector<int> d_payload_bytes;
};

} // namespace gr::noncoherent
