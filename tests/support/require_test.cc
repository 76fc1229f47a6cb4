// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "support/require.h"

#include <cmath>

namespace gr::noncoherent {

TEST_CASE(support, range_error_names_argument_range_and_value)
{
    CPPUNIT_ASSERT_EQUAL(256, in_range("num_antennas", 256, 1, 256));
    assert_refused("num_antennas must be from 1 to 256, not 257",
                   [] { require_range("num_antennas", 257, 1, 256); });
    assert_refused("forgetting", [] { require_range("forgetting", NAN, 0, 1); });
}

TEST_CASE(support, choice_error_lists_the_choices)
{
    CPPUNIT_ASSERT_EQUAL(1, require_choice("kind", "tone", {"noise", "tone"}));
    assert_refused("kind must be one of noise, tone, not 'hum'", [] {
        require_choice("kind", "hum", {"noise", "tone"});
    });
}

} // namespace gr::noncoherent
