// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ports.h"
#include "support/require.h"

#include <gnuradio/noncoherent/zc_pilot_source.h>

#include <algorithm>
#include <vector>

namespace gr::noncoherent {
namespace {

class zc_pilot_source_impl final : public zc_pilot_source
{
public:
    zc_pilot_source_impl(int users, int taps, int length, int root, int gap, int repeat)
        : gr::sync_block("zc_pilot_source", complex_ports(0), complex_ports(users)),
          d_root(zc_sequence(length, root)),
          d_taps(taps),
          d_period(2 * d_root.size() + gap),
          d_end(repeat == 0 ? UINT64_MAX : repeat * d_period)
    {
    }

    int length() const override { return static_cast<int>(d_root.size()); }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        const uint64_t first = nitems_written(0), length = d_root.size();
        const uint64_t count = std::min<uint64_t>(room, d_end - first);
        for (size_t user = 0; user < outputs.size(); ++user) {
            cfloat* out = planes_of(outputs)[user];
            for (uint64_t done = 0; done < count;) {
                const uint64_t at = (first + done) % d_period;
                if (at == 0)
                    add_item_tag(user, first + done, d_key,
                                 pmt::from_uint64((first + done) / d_period));
                if (at < 2 * length) {
                    const uint64_t n = (at + length - user * d_taps) % length;
                    const uint64_t run =
                        std::min({count - done, length - n, 2 * length - at});
                    std::copy_n(&d_root[n], run, out + done);
                    done += run;
                } else {
                    const uint64_t run = std::min(count - done, d_period - at);
                    std::fill_n(out + done, run, 0);
                    done += run;
                }
            }
        }
        return count > 0 ? static_cast<int>(count) : WORK_DONE;
    }

private:
    const pmt::pmt_t d_key = pmt::mp("training");
    std::vector<cfloat> d_root;
    uint64_t d_taps, d_period, d_end;
};

} // namespace

zc_pilot_source::sptr zc_pilot_source::make(
    int num_users, int num_taps, int length, int root, int gap, int repeat)
{
    require_range("num_users", num_users, 1, max_antennas);
    require_range("gap", gap, 0, 1e9);
    require_range("repeat", repeat, 0, 1e9);
    return gnuradio::make_block_sptr<zc_pilot_source_impl>(
        num_users, num_taps, zc_pilot_length(num_users, num_taps, length, root), root,
        gap, repeat);
}

} // namespace gr::noncoherent
