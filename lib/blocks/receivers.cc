// SPDX-License-Identifier: GPL-3.0-or-later
// Each scheme's decoder block and whole receiver, which turn their arguments into
// receiver_settings.
#include "blocks/frame_sink.h"
#include "blocks/whole_receiver.h"
#include "schemes/scheme.h"
#include "support/require.h"

#include <gnuradio/noncoherent/eigen_rx.h>
#include <gnuradio/noncoherent/grassmann_rx.h>
#include <gnuradio/noncoherent/multiuser_decoder.h>
#include <gnuradio/noncoherent/multiuser_rx.h>
#include <gnuradio/noncoherent/tdd_rx.h>
#include <gnuradio/noncoherent/turbo_decoder.h>

#include <string>
#include <vector>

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

/// The settings that every scheme takes.
receiver_settings common_settings(const std::vector<int>& only_users,
                                  int max_iterations,
                                  int threads,
                                  const sync_options& search = {})
{
    receiver_settings settings;
    settings.only_users = only_users;
    settings.max_iterations = max_iterations;
    settings.threads = threads;
    settings.false_alarm_rate = search.false_alarm_rate;
    settings.max_carrier_offset = search.max_carrier_offset;
    settings.front_end = search.front_end;
    return settings;
}

receiver_settings with_eigen_settings(receiver_settings settings,
                                      const std::string& beams,
                                      int num_modes,
                                      int subbands,
                                      const std::string& demodulator)
{
    settings.beams = beams;
    settings.num_modes = num_modes;
    settings.subbands = subbands;
    settings.demodulator = demodulator;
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
    const receiver_settings settings =
        with_eigen_settings(common_settings({}, max_iterations, threads), beams,
                            num_modes, subbands, demodulator);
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
    const receiver_settings settings = common_settings(
        {}, max_iterations, threads, {false_alarm_rate, max_carrier_offset, front_end});
    return make_receiver<eigen_rx>(
        "eigen", format, num_antennas,
        with_eigen_settings(settings, beams, num_modes, subbands, demodulator), live);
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
    const receiver_settings settings =
        common_settings(only_users, max_iterations, threads,
                        {false_alarm_rate, max_carrier_offset, front_end});
    return make_receiver<multiuser_rx>("multiuser", format, num_antennas, settings, live);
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
    receiver_settings settings =
        common_settings(one_or_listed(format, user, only_users), max_iterations, threads,
                        {false_alarm_rate, max_carrier_offset, front_end});
    settings.combiner = combiner;
    settings.estimator = estimator;
    return make_receiver<tdd_rx>("tdd", format, num_antennas, settings, live);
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
    const receiver_settings settings =
        common_settings(only_users, max_iterations, threads,
                        {false_alarm_rate, max_carrier_offset, front_end});
    return make_receiver<grassmann_rx>("grassmann", format, num_antennas, settings, live);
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
