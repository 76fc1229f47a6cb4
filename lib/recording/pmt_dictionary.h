// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace gr::noncoherent {

/// The numbers in each entry of a serialised PMT dictionary: one for a number or a
/// boolean, several for a tuple, none for a symbol or a uniform vector.
using pmt_numbers = std::map<std::string, std::vector<double>, std::less<>>;

/// Takes one dictionary off the front of `bytes`. Empty if it is damaged or incomplete.
/// pmt::deserialize() cannot be given a file from elsewhere: it recurses and allocates as
/// far as the bytes tell it to, and never frees a symbol.
std::optional<pmt_numbers> take_pmt_dictionary(std::string_view& bytes);

} // namespace gr::noncoherent
