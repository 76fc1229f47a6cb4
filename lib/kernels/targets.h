// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Included before Highway by every kernel.

// The kernels keep vectors in arrays, which vectors of unknown size do not allow. SSSE3
// without SSE4 is too rare to be worth its build time.
#define HWY_DISABLED_TARGETS                                                             \
    (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3)

// With a sanitiser's checks in them, the unrolled loops would take minutes to compile.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define NONCOHERENT_UNROLL
#else
#define NONCOHERENT_UNROLL _Pragma("GCC unroll 128")
#endif
