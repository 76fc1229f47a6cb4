// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/bytes.h"

#include <isa-l/crc.h>

namespace gr::noncoherent {

uint32_t checksum(byte_view bytes, uint32_t earlier)
{
    return crc32_gzip_refl(earlier, bytes.data(), bytes.size());
}

} // namespace gr::noncoherent
