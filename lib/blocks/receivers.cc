// SPDX-License-Identifier: GPL-3.0-or-later
// Each scheme's decoder block and whole receiver, which turn their arguments into
// receiver_settings.
#include "blocks/receiver_chain.h"
#include "schemes/scheme.h"
#include "schemes/tdd/decoder.h"
#include "support/require.h"

#include <gnuradio/noncoherent/eigen_rx.h>
#include <gnuradio/noncoherent/grassmann_rx.h>
#include <gnuradio/noncoherent/multiuser_decoder.h>
#include <gnuradio/noncoherent/multiuser_rx.h>
#include <gnuradio/noncoherent/tdd_rx.h>
#include <gnuradio/noncoherent/turbo_decoder.h>

#include <string>
#include <vector>

#include <algorithm>

namespace gr::noncoherent {
namespace {

class turbo_decoder_impl final : public turbo_decoder, public frame_sink
{
public:
    turbo_decoder_impl(const waveform& format,
                       int antennas,
                       const receiver_settings& settings,
                       bool live)
        : gr::sync_block("turbo_decoder", inputs(format, antennas), complex_ports(0)),
          frame_sink(name(), format, antennas, settings, live)
    {
    }

    decoder_statistics statistics() const override { return receiver().counts(); }
    int threads() const override { return receiver().threads(); }
};

class multiuser_decoder_impl final : public multiuser_decoder, public frame_sink
{
public:
    multiuser_decoder_impl(const multiuser_format& format,
                           int antennas,
                           const receiver_settings& settings,
                           bool live)
        : gr::sync_block("multiuser_decoder", inputs(format, antennas), complex_ports(0)),
          frame_sink(name(), format, antennas, settings, live)
    {
    }

    decoder_statistics statistics() const override { return receiver().counts(); }

    decoder_statistics user_statistics(int user) const override
    {
        return receiver().user_counts(user);
    }
};

/// False if the front end has filtered a frame or turned its antennas. The frame's
/// channel is then not the one that the array would send through.
bool is_of_the_antennas(const pmt::pmt_t& telemetry)
{
    const auto entry = [&](const char* key) {
        return pmt::dict_ref(telemetry, pmt::mp(key), pmt::PMT_NIL);
    };
    return pmt::to_long(entry("filter_taps")) == 0 &&
           std::ranges::all_of(pmt::f32vector_elements(entry("antenna_offsets")),
                               [](float offset) { return offset == 0; });
}

/// Adds the port "channel", from which tdd_downlink_tx forms its beams.
class tdd_frame_sink final : public frame_sink
{
public:
    tdd_frame_sink(const tdd_format& format,
                   int antennas,
                   const receiver_settings& settings,
                   bool live)
        : gr::sync_block("tdd_decoder", inputs(format, antennas), complex_ports(0)),
          frame_sink(name(), format, antennas, settings, live)
    {
    }

private:
    void publish(const received_frame& frame, const pmt::pmt_t& telemetry) override
    {
        if (frame.decoder && connected(d_channel) && is_of_the_antennas(telemetry)) {
            const std::vector<cfloat> response = latest_channel(*frame.decoder);
            message_port_pub(
                d_channel,
                pmt::cons(telemetry, pmt::init_c32vector(response.size(), response)));
        }
        frame_sink::publish(frame, telemetry);
    }

    const pmt::pmt_t d_channel = add_port("channel");
};

/// The settings that every scheme takes.
receiver_settings
common_settings(const std::vector<int>& only_users, int max_iterations, int threads)
{
    receiver_settings settings;
    settings.only_users = only_users;
    settings.max_iterations = max_iterations;
    settings.threads = threads;
    return settings;
}

} // namespace

turbo_decoder::sptr turbo_decoder::make(const waveform& format,
                                        int num_inputs,
                                        const std::string& beams,
                                        int num_modes,
                                        int subbands,
                                        int max_iterations,
                                        const std::string& demodulator,
                                        int threads,
                                        bool live)
{
    require_range("num_inputs", num_inputs, 1, max_antennas);
    receiver_settings settings = common_settings({}, max_iterations, threads);
    settings.beams = beams;
    settings.num_modes = num_modes;
    settings.subbands = subbands;
    settings.demodulator = demodulator;
    return gnuradio::make_block_sptr<turbo_decoder_impl>(format, num_inputs, settings,
                                                         live);
}

multiuser_decoder::sptr multiuser_decoder::make(const multiuser_format& format,
                                                int num_antennas,
                                                int max_iterations,
                                                bool live,
                                                const std::vector<int>& only_users,
                                                int threads)
{
    return gnuradio::make_block_sptr<multiuser_decoder_impl>(
        format, num_antennas, common_settings(only_users, max_iterations, threads), live);
}

eigen_rx::sptr eigen_rx::make(const waveform& format,
                              int num_antennas,
                              int num_modes,
                              int subbands,
                              int max_iterations,
                              const std::string& demodulator,
                              double false_alarm_rate,
                              int max_carrier_offset,
                              const std::string& beams,
                              int threads,
                              bool live,
                              bool front_end)
{
    auto sync = ofdm_sync::make(format, num_antennas, false_alarm_rate,
                                max_carrier_offset, front_end);
    return make_chain<eigen_rx>("eigen_rx", sync,
                                turbo_decoder::make(format, num_antennas, beams,
                                                    num_modes, subbands, max_iterations,
                                                    demodulator, threads, live));
}

multiuser_rx::sptr multiuser_rx::make(const multiuser_format& format,
                                      int num_antennas,
                                      int max_iterations,
                                      double false_alarm_rate,
                                      int max_carrier_offset,
                                      bool live,
                                      const std::vector<int>& only_users,
                                      int threads,
                                      bool front_end)
{
    auto sync = ofdm_sync::make(format.frame(), num_antennas, false_alarm_rate,
                                max_carrier_offset, front_end);
    return make_chain<multiuser_rx>("multiuser_rx", sync,
                                    multiuser_decoder::make(format, num_antennas,
                                                            max_iterations, live,
                                                            only_users, threads));
}

tdd_rx::sptr tdd_rx::make(const tdd_format& format,
                          int num_antennas,
                          int user,
                          const std::string& combiner,
                          const std::string& estimator,
                          int max_iterations,
                          double false_alarm_rate,
                          int max_carrier_offset,
                          bool live,
                          const std::vector<int>& only_users,
                          int threads,
                          bool front_end)
{
    auto sync = ofdm_sync::make(format.frame(), num_antennas, false_alarm_rate,
                                max_carrier_offset, front_end);
    receiver_settings settings =
        common_settings(one_or_listed(format, user, only_users), max_iterations, threads);
    settings.combiner = combiner;
    settings.estimator = estimator;
    return make_chain<tdd_rx>(
        "tdd_rx", sync,
        gnuradio::make_block_sptr<tdd_frame_sink>(format, num_antennas, settings, live));
}

grassmann_rx::sptr grassmann_rx::make(const grassmann_format& format,
                                      int num_antennas,
                                      const std::vector<int>& only_users,
                                      int max_iterations,
                                      double false_alarm_rate,
                                      int max_carrier_offset,
                                      bool live,
                                      int threads,
                                      bool front_end)
{
    auto sync = ofdm_sync::make(format.frame(), num_antennas, false_alarm_rate,
                                max_carrier_offset, front_end);
    return make_chain<grassmann_rx>(
        "grassmann_rx", sync,
        gnuradio::make_block_sptr<frame_sink>(
            "grassmann_decoder", format, num_antennas,
            common_settings(only_users, max_iterations, threads), live));
}

grassmann_rx::sptr grassmann_rx::make(const waveform& format,
                                      const superposition& users,
                                      int num_antennas,
                                      const std::vector<int>& wanted,
                                      int max_iterations,
                                      double false_alarm_rate,
                                      int max_carrier_offset,
                                      bool live,
                                      int threads,
                                      bool front_end)
{
    return make(grassmann_format(format, users), num_antennas, wanted, max_iterations,
                false_alarm_rate, max_carrier_offset, live, threads, front_end);
}

} // namespace gr::noncoherent
