// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "support/dictionary.h"

namespace gr::noncoherent {

TEST_CASE(support, a_dictionary_keeps_only_the_latest_value_of_a_key)
{
    const pmt::pmt_t start = dictionary().add("a", 1).add("b", 2).add("a", 3);
    const pmt::pmt_t all =
        dictionary(start).add("b", 4).add_all(dictionary().add("c", 5).add("a", 6));
    const auto value = [](const pmt::pmt_t& from, const char* key) {
        return pmt::to_long(pmt::dict_ref(from, pmt::mp(key), pmt::PMT_NIL));
    };
    CPPUNIT_ASSERT(pmt::is_dict(all) && pmt::length(pmt::dict_keys(all)) == 3);
    CPPUNIT_ASSERT(value(all, "a") == 6 && value(all, "b") == 4 && value(all, "c") == 5);
    CPPUNIT_ASSERT(value(start, "a") == 3 && value(start, "b") == 2);
}

} // namespace gr::noncoherent
