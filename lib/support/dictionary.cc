// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/dictionary.h"

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent {

dictionary::dictionary(pmt::pmt_t start) : d_dict(std::move(start))
{
    d_keys.reserve(32);
    for (pmt::pmt_t rest = d_dict; !pmt::is_null(rest); rest = pmt::cdr(rest))
        d_keys.push_back(pmt::caar(rest).get());
}

dictionary& dictionary::put(const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    if (pmt::is_symbol(key) && std::ranges::count(d_keys, key.get()) == 0)
        d_dict = pmt::acons(key, value, d_dict);
    else
        d_dict = pmt::dict_add(d_dict, key, value);
    d_keys.push_back(key.get());
    return *this;
}

dictionary& dictionary::add(const char* key, const pmt::pmt_t& value)
{
    return put(pmt::mp(key), value);
}

dictionary& dictionary::add_all(const pmt::pmt_t& entries)
{
    for (pmt::pmt_t rest = entries; !pmt::is_null(rest); rest = pmt::cdr(rest)) {
        const pmt::pmt_t entry = pmt::car(rest);
        put(pmt::car(entry), pmt::cdr(entry));
    }
    return *this;
}

dictionary& dictionary::add(const char* key, std::span<const double> values)
{
    const std::vector<float> floats(values.begin(), values.end());
    return add(key, pmt::init_f32vector(floats.size(), floats));
}

dictionary& dictionary::add(const char* key, std::span<const cfloat> values)
{
    return add(key, pmt::init_c32vector(values.size(), values.data()));
}

} // namespace gr::noncoherent
