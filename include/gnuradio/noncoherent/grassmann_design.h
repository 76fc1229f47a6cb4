// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/grassmann_codebook.h>

#include <cstdint>
#include <functional>

/// Codebook design. The same arguments give the same result on one build; keep the file
/// that to_json() gives, since another machine may round differently.
namespace gr::noncoherent {

/// Is told the share of the work that is done. It may throw, to cancel.
using design_progress = std::function<void(double)>;

/// Maximises the least chordal distance, from each of `starts` random codebooks, and
/// returns the best. It stops early on meeting the bound.
NONCOHERENT_API grassmann_codebook pack_subspaces(int length,
                                                  int antennas,
                                                  int points,
                                                  int starts = 8,
                                                  std::uint64_t seed = 0,
                                                  const design_progress& progress = {});

/// Turns each codeword within its own subspace, so that the sums are easiest to tell
/// apart with `num_antennas` receive antennas at `snr_db`. No user's own distances
/// change, and every codebook's mean goes to zero, so the sums gain no power. The time
/// grows with the square of the number of sums, which may be at most 4,096.
NONCOHERENT_API superposition optimise_bases(const superposition& users,
                                             double snr_db = 10,
                                             int num_antennas = 2,
                                             int steps = 300,
                                             std::uint64_t seed = 0,
                                             const design_progress& progress = {});

/// Reorders each codebook as Gray would: the points that are most easily confused, given
/// the other users' codewords, get labels one bit apart. A codebook whose size is not a
/// power of two has no labels, and stays as it is. At most 4,096 sums.
NONCOHERENT_API superposition optimise_labels(const superposition& users,
                                              double snr_db = 10,
                                              int num_antennas = 2,
                                              std::uint64_t seed = 0);

} // namespace gr::noncoherent
