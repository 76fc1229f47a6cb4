// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio_tags.h"
#include "blocks/messages.h"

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
        } else if (tag.key == time && pmt::is_tuple(tag.value) &&
                   pmt::length(tag.value) == 2) {
            const auto seconds = number_in(pmt::tuple_ref(tag.value, 0));
            const auto fraction = number_in(pmt::tuple_ref(tag.value, 1));
            if (seconds && fraction && *seconds >= 0 &&
                std::isfinite(*seconds + *fraction))
                reports[tag.offset].time = timestamp{}.plus(*seconds).plus(*fraction);
        }
    }
    return reports;
}

pmt::pmt_t time_value(const timestamp& time)
{
    return pmt::make_tuple(pmt::from_uint64(time.seconds),
                           pmt::from_double(time.fraction));
}

} // namespace gr::noncoherent
