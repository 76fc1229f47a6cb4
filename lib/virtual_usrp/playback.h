// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/settings.h"

#include <gnuradio/noncoherent/recording.h>

#include <complex>
#include <cstdint>
#include <vector>

namespace gr::noncoherent::virtual_usrp {

/// A position that no stream reaches, with room to add to it.
inline constexpr std::int64_t never = std::int64_t{1} << 60;

/// The positions [begin, end).
struct stretch {
    std::int64_t begin;
    std::int64_t end;
};

/// The recording as it was on the air. A position counts the samples that the recorder
/// lost as well as those it kept, and runs on through the repeats of a loop.
class playback
{
public:
    /// Throws std::invalid_argument if there is nothing to play.
    explicit playback(const settings& args);

    int channels() const { return d_reader->info().num_antennas; }
    /// Samples per second, or 0 if the recording does not say.
    double rate() const { return d_reader->info().sample_rate.value_or(0); }
    /// The position after the last; `never` for a loop.
    std::int64_t length() const { return d_loop ? never : d_period; }

    /// The first of the recorder's own gaps to end after `position`; else one at `never`.
    stretch next_gap(std::int64_t position) const;

    /// Reads `count` samples of every channel. Where there are none, they are zero.
    void load(std::int64_t position, std::size_t count);
    const std::complex<float>* channel(int index) const { return d_block[index].data(); }

private:
    /// Samples kept without a break, and where they start in the file.
    struct run : stretch {
        std::int64_t stored_at;
    };

    /// The first run to end after `position`, moved to that repeat; else one at `never`.
    run next_run(std::int64_t position) const;

    recording_reader::sptr d_reader;
    bool d_loop;
    std::vector<run> d_runs;
    std::int64_t d_period = 0;
    std::vector<std::vector<std::complex<float>>> d_block;
};

} // namespace gr::noncoherent::virtual_usrp
