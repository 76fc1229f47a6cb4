// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/api.h>
#include <gnuradio/sync_block.h>

#include <memory>
#include <vector>

namespace gr::noncoherent {

/// Suppresses interference with differential MMSE correlators, trained anew on each
/// window.
///
/// `pilots` is `window` x `vlen` known symbols, and 0 where there are none. The window is
/// cut into tiles of `tile_symbols` items by `tile_carriers` carriers. The pilots of one
/// tile are a training block, over which the channel must be nearly constant. Each of the
/// B subbands needs some.
///
/// In: `num_inputs` ports of `vlen` complex samples; the first item starts a window.
/// Out: c^H z for the `num_outputs` strongest solutions of A c = lambda R c, each of unit
/// power over its window and subband. Port 0's tags go to every output.
/// Messages out, "telemetry", for each window: "eigenvalues" (B x inputs, largest first;
/// near 1 for a beam that hears only the pilots' sender), "above_half" (B; how many
/// exceed 0.5) and "weights" (B x outputs x inputs, the c).
///
/// A singular R is regularised. Silence gives zeros, and so does an output that a NaN or
/// infinite sample touches.
class NONCOHERENT_API dmmse_suppressor : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<dmmse_suppressor>;

    static sptr make(int num_inputs,
                     int num_outputs,
                     int vlen,
                     int window,
                     const std::vector<gr_complex>& pilots,
                     int tile_symbols,
                     int tile_carriers,
                     int subbands = 1);
};

} // namespace gr::noncoherent
