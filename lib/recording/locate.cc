// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/formats.h"

namespace gr::noncoherent {

recording_layout locate_recording(const std::vector<std::string>& paths,
                                  const recording_options& options)
{
    recording_layout layout;
    for (const auto& path : paths)
        layout.add(parse_sigmf(sigmf_base(path) + sigmf_meta_suffix, find_on_disk,
                               options.sample_rate));
    layout.finish();
    return layout;
}

} // namespace gr::noncoherent
