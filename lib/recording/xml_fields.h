// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>

namespace gr::noncoherent {

inline constexpr std::size_t max_xml_bytes = std::size_t{16} << 20;

/// Each element's text under its path, such as "Root/Clock", and each attribute's under
/// "Root/Clock@unit". Of those that share a path, the first is kept.
using xml_fields = std::map<std::string, std::string>;

/// Parses any encoding that as_utf8() takes, up to the end of the root element. Throws,
/// starting with `name`, for a document that is malformed, has a DOCTYPE, is nested more
/// than 64 deep, or has more than 65,536 paths or one over 1,024 bytes.
xml_fields parse_xml(const std::string& name, std::string_view bytes);

} // namespace gr::noncoherent
