// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/dictionary.h"

#include <span>
#include <vector>

namespace gr::noncoherent {

dictionary& dictionary::add(const char* key, const pmt::pmt_t& value)
{
    d_dict = pmt::dict_add(d_dict, pmt::mp(key), value);
    return *this;
}

dictionary& dictionary::add_all(const pmt::pmt_t& entries)
{
    d_dict = pmt::dict_update(d_dict, entries);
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
