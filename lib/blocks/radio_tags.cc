// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio_tags.h"
#include "blocks/messages.h"

#include <cmath>
#include <optional>
#include <vector>

namespace gr::noncoherent {

std::map<uint64_t, capture_tracker::report> radio_reports(const std::vector<tag_t>& tags)
{
    static const auto time = pmt::mp("rx_time"), rate = pmt::mp("rx_rate"),
                      frequency = pmt::mp("rx_freq");
    std::map<uint64_t, capture_tracker::report> reports;
    for (const auto& tag : tags) {
        if (tag.key == rate) {
            reports[tag.offset].rate = number_in(tag.value);
        } else if (tag.key == frequency) {
            reports[tag.offset].frequency = number_in(tag.value);
        } else if (tag.key == time) {
            if (const auto stamp = time_in(tag.value))
                reports[tag.offset].time = stamp;
        }
    }
    return reports;
}

std::optional<timestamp> time_in(const pmt::pmt_t& value)
{
    if (!pmt::is_tuple(value) || pmt::length(value) != 2)
        return {};
    const auto seconds = number_in(pmt::tuple_ref(value, 0));
    const auto fraction = number_in(pmt::tuple_ref(value, 1));
    if (!seconds || !fraction || *seconds < 0 || !std::isfinite(*seconds + *fraction))
        return {};
    return timestamp{}.plus(*seconds).plus(*fraction);
}

pmt::pmt_t time_value(const timestamp& time)
{
    return pmt::make_tuple(pmt::from_uint64(time.seconds),
                           pmt::from_double(time.fraction));
}

} // namespace gr::noncoherent
