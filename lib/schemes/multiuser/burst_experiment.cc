// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/multiuser/burst_experiment.h"
#include "schemes/multiuser/fast_fading_model.h"
#include "sim/trial_loop.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {

namespace {

rayleigh_uplink uplink_of(const multiuser_experiment& e)
{
    const size_t users = e.constellation.users();
    require(e.powers_db.empty() || e.powers_db.size() == users,
            "powers_db needs one value for each of the " + std::to_string(users) +
                " users, not " + std::to_string(e.powers_db.size()));
    rayleigh_uplink uplink{static_cast<size_t>(in_range("antennas", e.antennas, 1, 4096)),
                           std::vector<double>(users, 1), 0};
    for (size_t user = 0; user < e.powers_db.size(); ++user)
        uplink.powers[user] = from_db(in_range("powers_db", e.powers_db[user], -60, 60));
    const double total = uplink.power();
    for (double& power : uplink.powers)
        power *= users / total;
    uplink.noise = users / from_db(in_range("snr_db", e.snr_db, -40, 60));
    return uplink;
}

code_design joint_design_of(const multiuser_experiment& e)
{
    if (in_range("format", e.format, 1, 2) == 2) {
        require(!e.doping, "format 2 has its own doping; leave doping out");
        return format_2_code_design(e.rate);
    }
    return joint_code_design(
        e.rate, e.doping.value_or(e.fading == "pair" ? diffuse_doping(e.rate)
                                                     : multiuser_settings().doping));
}

multiuser_code code_of(const multiuser_experiment& e)
{
    // A chain is a patch: long enough to hold 40 pilots, and 130 MB on the largest array.
    constexpr size_t longest_chain = 4000;
    const bool joint = e.receiver == "joint";
    const joint_constellation constellation =
        e.receiver == "coherent" ? joint_constellation(1, e.constellation.order())
                                 : e.constellation;

    // The demapper's table is kept to 256 MB.
    const int most =
        std::min(2'000'000, (1 << 26) / constellation.size() * constellation.bits());
    const size_t data =
        in_range("coded_bits", e.coded_bits, 2000, most) / constellation.bits();
    const size_t spacing = joint ? std::clamp<size_t>(data / 150, 10, 100) : 0;
    const size_t steps = joint ? data * spacing / (spacing - 1) : data;
    const size_t chains = (steps + longest_chain - 1) / longest_chain;
    return {dpsk_layout({chains, (steps + chains - 1) / chains + 1, 1, spacing},
                        constellation, 0),
            joint ? joint_design_of(e) : paper_code_design(e.rate), 0};
}

double symbol_error_rate(byte_view sent, byte_view received, size_t bits)
{
    const size_t symbols = 8 * sent.size() / bits;
    size_t errors = 0;
    for (size_t first = 0; first < symbols * bits; first += bits) {
        unsigned wrong = 0;
        for (size_t i = first; i < first + bits; ++i)
            wrong |= (sent[i / 8] ^ received[i / 8]) >> (7 - i % 8) & 1;
        errors += wrong;
    }
    return static_cast<double>(errors) / symbols;
}

} // namespace

multiuser_bursts::multiuser_bursts(const multiuser_experiment& e)
    : d_receiver(static_cast<receiver>(
          require_choice("receiver", e.receiver, {"paper", "joint", "coherent"}))),
      d_by_pair(require_choice("fading", e.fading, {"pair", "burst"}) == 0),
      d_uplink(uplink_of(e)),
      d_estimation_error(
          in_range("estimation_error",
                   e.estimation_error.value_or(1.0 / d_uplink.powers.size()),
                   0,
                   100)),
      d_code(code_of(e)),
      d_turbo(d_code, e.max_iterations),
      d_contents(d_uplink.powers.size()),
      d_bits(d_uplink.powers.size())
{
    require(d_by_pair || d_receiver != receiver::coherent,
            "the coherent receiver is simulated with fading 'pair' only");
}

std::vector<user_result> multiuser_bursts::run(generator& random)
{
    if (d_receiver == receiver::coherent)
        return run_coherent(random);

    const dpsk_layout& layout = d_code.layout();
    std::vector<std::vector<cfloat>> sent;
    for (size_t user = 0; user < d_code.users(); ++user) {
        d_contents[user] = random_bytes(d_code.content_bytes(), random);
        d_bits[user] = d_code.of(user).encode(d_contents[user]);
        sent.push_back(d_by_pair ? layout.steps(user, d_bits[user])
                                 : layout.symbols(user, d_bits[user]));
    }
    if (d_by_pair) {
        d_uplink.fade_by_pair(sent, random, d_pairs);
    } else {
        const patch_reader read = d_uplink.fade_by_burst(std::move(sent), random);
        if (joint())
            return d_turbo.decode(d_uplink.antennas, read);
        measure_burst(layout, d_uplink.antennas, read, d_pairs);
    }
    return joint() ? d_turbo.decode(d_pairs) : d_turbo.decode_as_paper(d_pairs);
}

/// Maximum-ratio combining is the combiner (4) with the channel estimate in place of the
/// earlier symbol. Each user is then a lone one, whose pair has the geometric mean of the
/// estimate's power and the antenna's.
std::vector<user_result> multiuser_bursts::run_coherent(generator& random)
{
    std::vector<user_result> users;
    for (size_t user = 0; user < d_contents.size(); ++user) {
        d_contents[user] = random_bytes(d_code.content_bytes(), random);
        d_bits[user] = d_code.of(0).encode(d_contents[user]);
        const double own = d_uplink.powers[user];
        const double estimate = own + d_estimation_error * d_uplink.noise;
        draw_pairs(d_code.layout().steps(0, d_bits[user]),
                   std::sqrt(estimate * d_uplink.power()) / own, d_uplink.antennas,
                   random, d_pairs);
        users.push_back(d_turbo.decode_as_paper(d_pairs)[0]);
    }
    return users;
}

trial_results simulate_multiuser(const multiuser_experiment& experiment,
                                 const trial_range& trials)
{
    multiuser_bursts bursts(experiment);
    return run_trials(trials, [&](generator& random) {
        const std::vector<user_result> users = bursts.run(random);
        trial_results::value_type result{{"bits", 8.0 * bursts.code().content_bytes()},
                                         {"fer", 0}};
        for (size_t user = 0; user < users.size(); ++user) {
            const std::string k = std::to_string(user);
            const double ber = bit_error_rate(bursts.content(user), users[user].content);
            result["ber" + k] = ber;
            result["ser" + k] =
                ber > 0 ? symbol_error_rate(bursts.content(user), users[user].content,
                                            experiment.constellation.bits())
                        : 0;
            result["fer" + k] = ber > 0 ? 1 : 0;
            result["fer"] = std::max(result["fer"], result["fer" + k]);
            result["iterations" + k] = users[user].iterations;
            if (bursts.joint())
                result["power" + k] = bursts.estimate().powers[user];
        }
        if (bursts.joint()) {
            result["noise"] = bursts.estimate().noise;
            result["cross_term"] = bursts.estimate().cross_term;
        }
        return result;
    });
}

} // namespace gr::noncoherent
