// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ports.h"
#include "blocks/sync_stage.h"
#include "support/require.h"

#include <gnuradio/noncoherent/ofdm_sync.h>

namespace gr::noncoherent {
namespace {

class ofdm_sync_impl final : public ofdm_sync
{
public:
    ofdm_sync_impl(const waveform& format, int antennas, const sync_options& options)
        : gr::block("ofdm_sync",
                    complex_ports(antennas),
                    complex_ports(antennas, format.settings().carriers)),
          d_format(format),
          d_stage(*this, d_logger, format, options)
    {
        // The synchroniser works in the input buffers, which the scheduler sizes from
        // these two: room for its longest view, and two frames more.
        set_output_multiple(format.frame_symbols());
        set_relative_rate(2 * format.frame_symbols(),
                          d_stage.sync().longest_view() + 2L * format.frame_samples());
        for (int port = 0; port < antennas; ++port)
            set_min_output_buffer(port, 4L * format.frame_symbols());
        set_tag_propagation_policy(TPP_DONT);
    }

    sync_statistics statistics() const override { return d_stage.statistics(); }

    bool check_topology(int, int) override
    {
        d_stage.check_topology();
        return true;
    }

    bool start() override
    {
        d_stage.start();
        return true;
    }

    void forecast(int, gr_vector_int& required) override { d_stage.forecast(required); }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const stream_view view = d_stage.begin_work(available, inputs);
        int items = 0;
        for (; items + d_format.frame_symbols() <= room;
             items += d_format.frame_symbols()) {
            const auto frame = d_stage.sync().next_frame(
                view, advanced(planes_of(outputs), items * d_format.settings().carriers));
            d_stage.count(frame.has_value(), view);
            if (!frame)
                break;
            const pmt::pmt_t facts = d_stage.describe(*frame);
            for (size_t port = 0; port < outputs.size(); ++port)
                add_item_tag(port, nitems_written(0) + items, d_frame_key, facts);
        }
        d_stage.end_work(view);
        return items;
    }

private:
    const pmt::pmt_t d_frame_key = pmt::mp("frame");
    waveform d_format;
    sync_stage d_stage;
};

} // namespace

ofdm_sync::sptr ofdm_sync::make(const waveform& format,
                                int num_antennas,
                                double false_alarm_rate,
                                int max_carrier_offset,
                                bool front_end)
{
    require_range("num_antennas", num_antennas, 1, max_antennas);
    return gnuradio::make_block_sptr<ofdm_sync_impl>(
        format, num_antennas,
        sync_options{false_alarm_rate, max_carrier_offset, front_end});
}

} // namespace gr::noncoherent
