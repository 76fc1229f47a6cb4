// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <pmt/pmt.h>

#include <concepts>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// Builds a dictionary for a message or a tag.
class dictionary
{
public:
    explicit dictionary(pmt::pmt_t start = pmt::make_dict());

    dictionary& add(const char* key, const pmt::pmt_t& value);
    dictionary& add(const char* key, bool value)
    {
        return add(key, pmt::from_bool(value));
    }
    dictionary& add(const char* key, double value)
    {
        return add(key, pmt::from_double(value));
    }
    dictionary& add(const char* key, const char* value)
    {
        return add(key, pmt::mp(value));
    }
    dictionary& add(const char* key, std::span<const double> values); ///< as floats
    dictionary& add(const char* key, std::span<const cfloat> values);

    /// Adds every entry of another dictionary.
    dictionary& add_all(const pmt::pmt_t& entries);

    template <std::integral Integer>
    dictionary& add(const char* key, Integer value)
    {
        return add(key, pmt::from_long(static_cast<long>(value)));
    }

    operator pmt::pmt_t() const { return d_dict; }

private:
    dictionary& put(const pmt::pmt_t& key, const pmt::pmt_t& value);

    pmt::pmt_t d_dict;

    /// Symbols are unique, so their addresses tell whether a key is new. PMT's own search
    /// would take a tenth of a receiver's time.
    std::vector<const void*> d_keys;
};

} // namespace gr::noncoherent
