// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/require.h"

#include <algorithm>
#include <sstream>
#include <stdexcept>

namespace gr::noncoherent {

void require(bool condition, const std::string& message)
{
    if (!condition)
        throw std::invalid_argument(message);
}

void require_range(std::string_view name, double value, double low, double high)
{
    if (value >= low && value <= high)
        return;
    std::ostringstream message;
    message.precision(10);
    message << name << " must be from " << low << " to " << high << ", not " << value;
    throw std::invalid_argument(message.str());
}

int require_choice(std::string_view name,
                   std::string_view value,
                   std::initializer_list<std::string_view> choices)
{
    const auto* found = std::find(choices.begin(), choices.end(), value);
    if (found != choices.end())
        return static_cast<int>(found - choices.begin());
    std::ostringstream message;
    message << name << " must be one of ";
    for (const auto choice : choices)
        message << choice << ", ";
    message << "not '" << value << "'";
    throw std::invalid_argument(message.str());
}

} // namespace gr::noncoherent
