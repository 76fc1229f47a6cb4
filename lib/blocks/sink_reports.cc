// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/sink_reports.h"
#include "blocks/messages.h"
#include "blocks/radio_tags.h"

#include <cmath>

namespace gr::noncoherent {

sink_report::sink_report(const pmt::pmt_t& message)
{
    static const auto codes_key = pmt::mp("event_code"), time_key = pmt::mp("time_spec"),
                      ack = pmt::mp("burst_ack"), late = pmt::mp("time_error"),
                      dry = pmt::mp("underflow"),
                      dry_within = pmt::mp("underflow_in_packet");
    if (!pmt::is_pair(message) || !is_dictionary(pmt::cdr(message)))
        return;
    for (pmt::pmt_t codes = pmt::dict_ref(pmt::cdr(message), codes_key, pmt::PMT_NIL);
         pmt::is_pair(codes); codes = pmt::cdr(codes)) {
        const pmt::pmt_t code = pmt::car(codes);
        acknowledged |= code == ack;
        underflow |= code == dry || code == dry_within;
        time_error |= code == late;
    }
    const pmt::pmt_t stamp = pmt::dict_ref(pmt::cdr(message), time_key, pmt::PMT_NIL);
    if (pmt::is_pair(stamp))
        time = time_in(pmt::make_tuple(pmt::car(stamp), pmt::cdr(stamp)));
}

bool lateness_watch::is_stuck(const sink_report& report)
{
    constexpr double longest_break = 0.01, patience = 0.02; // seconds
    if (!report.time_error || !report.time || report.time->since(d_start) < 0)
        return false;
    if (!d_last || std::abs(report.time->since(*d_last)) > longest_break)
        d_first = *report.time;
    d_last = report.time;
    return report.time->since(d_first) >= patience;
}

} // namespace gr::noncoherent
