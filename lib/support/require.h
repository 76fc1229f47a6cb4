// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

/// Argument checks. Each throws std::invalid_argument (ValueError in Python).
namespace gr::noncoherent {

/// Throws `message` unless `condition` holds.
void require(bool condition, const std::string& message);

/// Throws "<name> must be from <low> to <high>, not <value>". NaN is in no range.
void require_range(std::string_view name, double value, double low, double high);

/// require_range() that hands the value back, for constructor initialiser lists.
template <typename T>
T in_range(std::string_view name, T value, double low, double high)
{
    require_range(name, static_cast<double>(value), low, high);
    return value;
}

/// The position of `value` among `choices`; the error lists them.
int require_choice(std::string_view name,
                   std::string_view value,
                   std::initializer_list<std::string_view> choices);

} // namespace gr::noncoherent
