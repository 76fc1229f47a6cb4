// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recording/input_file.h"

#include <gnuradio/noncoherent/grassmann_codebook.h>

/// Codebooks as other tools write them. Errors do not name the file.
namespace gr::noncoherent {

/// [point][T][M], or [point][T] for lines.
grassmann_codebook read_npy_codebook(const file_range& file);

/// T x M x points, as Grassbox saves: the variable Cbest, or else the only array with
/// three dimensions.
grassmann_codebook read_mat_codebook(const file_range& file);

/// The Game of Sloanes: one number a line, all real parts vector by vector and then all
/// imaginary parts. T comes from a file name such as 4x16_etf.txt, or else from the
/// norms.
grassmann_codebook read_text_codebook(const file_range& file);

} // namespace gr::noncoherent
