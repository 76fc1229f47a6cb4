// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/properties.h"

#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <uhd/utils/log.hpp>

#include <algorithm>
#include <mutex>
#include <string>
#include <vector>

namespace gr::noncoherent::virtual_usrp {
namespace {

using names = std::vector<std::string>;
using uhd::usrp::subdev_spec_t;

constexpr int most_decimation = 1024;
constexpr int twinrx_channels = 2; ///< to a slot; other models have all theirs in slot A

uhd::fs_path board_path(int board) { return uhd::fs_path("/mboards") / board; }

std::string prefix(const side& which) { return which.receives ? "rx_" : "tx_"; }

/// `function`, made to hold the radio's mutex while it runs.
template <typename Function>
auto locked(radio& state, Function function)
{
    return [&state, function](const auto&... arguments) {
        const std::lock_guard lock(state.mutex);
        return function(arguments...);
    };
}

/// A name that must be one of `options`, and starts as the first.
uhd::property<std::string>&
add_choice(uhd::property_tree& tree, const uhd::fs_path& path, const names& options)
{
    tree.create<names>(path / "options").set(options);
    return tree.create<std::string>(path / "value")
        .set_coercer([options, what = path.leaf()](const std::string& value) {
            if (std::find(options.begin(), options.end(), value) == options.end())
                throw uhd::value_error("There is no " + what + " '" + value + "'");
            return value;
        })
        .set(options.front());
}

/// A number that moves to the nearest value in `range`.
uhd::property<double>& add_ranged(uhd::property_tree& tree,
                                  const uhd::fs_path& path,
                                  const uhd::meta_range_t& range,
                                  double initial)
{
    tree.create<uhd::meta_range_t>(path / "range").set(range);
    return tree.create<double>(path / "value")
        .set_coercer([range](double value) { return range.clip(value, true); })
        .set(initial);
}

uhd::meta_range_t rates_of(const settings& args, const side& which)
{
    uhd::meta_range_t rates;
    if (args.master_clock_rate > 0) {
        for (int decimation = most_decimation; decimation > 0; decimation--)
            rates.emplace_back(args.master_clock_rate / decimation);
    } else if (which.fixed_rate > 0) {
        rates.emplace_back(which.fixed_rate);
    } else {
        rates.emplace_back(1e3, args.air.empty() ? 1e9 : fastest_on_air);
    }
    return rates;
}

/// Returns the frequency shift.
uhd::property<double>& add_dsp(uhd::property_tree& tree,
                               radio& state,
                               const uhd::fs_path& path,
                               const side& which)
{
    // All channels of a direction share a rate.
    double* const rate = which.receives ? &state.rx_rate : &state.tx_rate;
    auto& value = add_ranged(tree, path / "rate", rates_of(state.args, which), *rate);
    *rate = value.get();
    if (state.air)
        state.air->side(which.way()).rate = *rate;
    value.add_coerced_subscriber(
        locked(state, [&state, rate, way = which.way()](double r) {
            state.choose_master_clock(r);
            *rate = r;
            if (state.air)
                state.air->side(way).rate = r;
        }));

    // A problem must be thrown before the flowgraph starts, where it would hang. USRP
    // Source reads the rate as it is made. So does USRP Sink, but it does not survive an
    // exception there, and hears when the rate is set.
    const auto complain = [problem = which.problem](double = 0) {
        if (!problem.empty())
            throw uhd::runtime_error(problem);
    };
    value.add_desired_subscriber(complain);
    value.set_publisher(locked(state, [rate, complain, receives = which.receives] {
        if (receives)
            complain();
        return *rate;
    }));
    return add_ranged(tree, path / "freq",
                      {-nominal_tick_rate / 2, nominal_tick_rate / 2}, 0);
}

/// A TwinRX has two channels and two connectors, and can switch either to either.
void add_twinrx_antenna(uhd::property_tree& tree,
                        radio& state,
                        const uhd::fs_path& path,
                        port where)
{
    const int first = where.index - where.index % twinrx_channels;
    add_choice(tree, path, {"RX1", "RX2"})
        .add_coerced_subscriber(locked(state,
                                       [&state, where, first](const std::string& name) {
                                           state.connectors[where.index] =
                                               name == "RX1" ? first : first + 1;
                                       }))
        .set(where.index == first ? "RX1" : "RX2");
}

/// Returns the frequency of the LO.
uhd::property<double>& add_front_end(uhd::property_tree& tree,
                                     radio& state,
                                     const uhd::fs_path& path,
                                     const side& which,
                                     port where)
{
    auto& name = tree.create<std::string>(path / "name");
    if (which.receives && state.args.imitates == model::twinrx) {
        name.set("TwinRX RX" + std::to_string(where.index % twinrx_channels));
        add_twinrx_antenna(tree, state, path / "antenna", where);
    } else {
        name.set(state.air ? "Air" : which.receives ? "Playback" : "Capture");
        add_choice(tree, path / "antenna",
                   which.receives ? names{"RX2", "TX/RX"} : names{"TX/RX"});
    }
    tree.create<std::string>(path / "connection").set("IQ");
    tree.create<bool>(path / "use_lo_offset").set(false);
    if (which.receives) { // GNU Radio's Soapy Source switches these off, as a B210 allows
        tree.create<bool>(path / "dc_offset" / "enable").set(false);
        tree.create<bool>(path / "gain" / "agc" / "enable")
            .add_coerced_subscriber([](bool on) {
                if (on)
                    UHD_LOGGER_WARNING(product) << "There is no automatic gain control";
            })
            .set(false);
    }
    auto& gain = add_ranged(tree, path / "gains" / "PGA",
                            {0, which.receives ? 76.0 : 89.75, 0.25}, 0);
    if (!which.receives)
        gain.add_coerced_subscriber(locked(state,
                                           [&state, where](double db) {
                                               state.calibration.set_gain(where.index,
                                                                          db);
                                           }))
            .update();
    if (state.air)
        gain.add_coerced_subscriber(
                [shared = &state.air->side(which.way()).gains[where.index]](double db) {
                    *shared = db;
                })
            .update();
    add_ranged(tree, path / "bandwidth", {200e3, 56e6}, 56e6);
    tree.create<uhd::sensor_value_t>(path / "sensors" / "lo_locked")
        .set({"LO", !state.args.no_lo_lock, "locked", "unlocked"});
    return add_ranged(tree, path / "freq", {50e6, 6e9}, 1e9);
}

void add_time(uhd::property_tree& tree, radio& state, int board)
{
    using time = uhd::time_spec_t;
    const uhd::fs_path path = board_path(board) / "time";
    timebase* const clock = &state.clock;
    tree.create<time>(path / "now")
        .set_publisher(locked(state, [=] { return clock->time_at(board, clock->now()); }))
        .add_coerced_subscriber(
            locked(state, [=](const time& t) { clock->set_time_now(board, t); }));
    tree.create<time>(path / "pps")
        .set_publisher(locked(state, [=] { return clock->time_last_pps(board); }))
        .add_coerced_subscriber(
            locked(state, [=](const time& t) { clock->set_time_next_pps(board, t); }));
    tree.create<time>(path / "cmd")
        .add_coerced_subscriber(locked(
            state, [&state, board](const time& t) { state.command_time[board] = t; }))
        .set(time(0.0));
}

} // namespace

void add_motherboard(uhd::property_tree& tree, radio& state, int board)
{
    const uhd::fs_path path = board_path(board);
    uhd::usrp::mboard_eeprom_t eeprom;
    eeprom["serial"] = "virtual" + std::to_string(board);
    tree.create<uhd::usrp::mboard_eeprom_t>(path / "eeprom").set(eeprom);
    tree.create<std::string>(path / "name").set(product);
    tree.create<double>(path / "tick_rate").set_publisher(locked(state, [&state] {
        return state.master_clock_rate;
    }));
    add_time(tree, state, board);

    const names sources{"internal", "external", "gpsdo"};
    auto& reference = add_choice(tree, path / "clock_source", sources);
    reference.add_coerced_subscriber(
        locked(state, [&state, board](const std::string& source) {
            state.set_reference(board, source != "internal");
        }));
    add_choice(tree, path / "time_source", sources)
        .add_coerced_subscriber(locked(state, [&state, board](const std::string& source) {
            state.clock.set_shared_pps(board, source != "internal");
            if (state.air && source != "internal")
                state.air->end_set_up();
        }));

    using sensor = uhd::sensor_value_t;
    const auto add_sensor = [&](const char* name, auto read) {
        tree.create<sensor>(path / "sensors" / name).set_publisher(locked(state, read));
    };
    add_sensor("ref_locked", [&state, &reference] {
        const bool lock = reference.get() == "internal" || !state.args.no_reference;
        return sensor("Ref", lock, "locked", "unlocked");
    });
    add_sensor("played_out", [&state] {
        return sensor("Recording", state.played_out, "over", "not over");
    });
    add_sensor("tx_bursts", [&state] { return sensor("Sent", state.bursts, "bursts"); });
    add_sensor("tx_faults",
               [&state] { return sensor("Found", state.burst_faults, "faults"); });
    add_sensor("clock_resets",
               [&state] { return sensor("Made", state.clock_resets, "resets"); });
    add_sensor("capture_error", [&state] {
        state.capture_is_watched = true;
        return sensor("Capture", state.capture_error, "");
    });
}

void add_side(uhd::property_tree& tree, radio& state, int board, const side& which)
{
    const uhd::fs_path path = board_path(board);
    const std::string xx = prefix(which);
    const bool twinrx = which.receives && state.args.imitates == model::twinrx;
    subdev_spec_t all;
    for (int i = 0; i < which.ports_per_board; i++) {
        auto& shift = add_dsp(tree, state, path / (xx + "dsps") / i, which);
        const port where{board, board * which.ports_per_board + i};
        const int slot = twinrx ? i / twinrx_channels : 0;
        all.emplace_back(std::string(1, 'A' + slot),
                         std::to_string(i - slot * twinrx_channels));
        auto& lo = add_front_end(tree, state,
                                 path / "dboards" / all.back().db_name /
                                     (xx + "frontends") / all.back().sd_name,
                                 which, where);
        if (which.receives)
            lo.add_coerced_subscriber(
                locked(state, [&state, where](double) { state.retune(where); }));
        else // a tune sets the LO first and the DSP last
            shift.add_coerced_subscriber(locked(state, [&state, &lo](double hz) {
                state.tx_frequency = lo.get() + hz;
                state.calibration.tune(lo.get());
            }));
        if (state.air)
            shift
                .add_coerced_subscriber([shared = &state.air->side(which.way()), &lo,
                                         sign = which.receives ? -1 : 1](double hz) {
                    shared->frequency = lo.get() + sign * hz;
                })
                .update();
        if (all.back().sd_name == "0") {
            const uhd::fs_path codec = path / (xx + "codecs") / all.back().db_name;
            tree.create<std::string>(codec / "name").set("None");
            tree.create<int>(codec / "gains"); // listed, so it must exist
        }
    }

    tree.create<subdev_spec_t>(path / (xx + "subdev_spec"))
        .set_coercer([all](const subdev_spec_t& spec) {
            for (const auto& wanted : spec)
                if (std::count(all.begin(), all.end(), wanted) != 1 ||
                    std::count(spec.begin(), spec.end(), wanted) != 1)
                    throw uhd::value_error("The subdevices are " + all.to_string() +
                                           ", each at most once, not " +
                                           spec.to_string());
            return spec.empty() ? all : spec;
        })
        .set(all);
}

std::vector<port>
find_ports(uhd::property_tree& tree, const side& which, std::vector<std::size_t> channels)
{
    std::vector<port> all;
    const int boards = tree.list("/mboards").size();
    for (int board = 0; board < boards; board++) {
        const uhd::fs_path path = board_path(board) / (prefix(which) + "subdev_spec");
        for (const auto& pair : tree.access<subdev_spec_t>(path).get())
            all.push_back({board, board * which.ports_per_board +
                                      (pair.db_name[0] - 'A') * twinrx_channels +
                                      std::stoi(pair.sd_name)});
    }
    if (channels.empty())
        channels.push_back(0);
    std::vector<port> ports;
    for (const std::size_t channel : channels) {
        if (channel >= all.size())
            throw uhd::index_error("There is no channel " + std::to_string(channel) +
                                   ": the device has " + std::to_string(all.size()));
        ports.push_back(all[channel]);
    }
    return ports;
}

} // namespace gr::noncoherent::virtual_usrp
