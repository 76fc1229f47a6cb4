// SPDX-License-Identifier: GPL-3.0-or-later
// The tapped delay lines of 3GPP TS 36.104, annex B.2, and TR 38.901, clause 7.7.2.
#include "support/require.h"
#include "support/samples.h"

#include <gnuradio/noncoherent/channel_settings.h>

#include <optional>
#include <string>
#include <vector>

namespace gr::noncoherent {

namespace {

struct delay_line {
    const char* name;
    double spread;       ///< the r.m.s. delay spread, in the unit of `delays`
    double usual_spread; ///< seconds
    std::vector<double> delays;
    std::vector<double> powers_db;
    std::optional<double> direct_db{}; ///< a ray beside the first tap's echoes
};

/// The "nominal" delay spread of TR 38.901, table 7.7.3-1.
constexpr double nominal_spread = 100e-9;

/// TR 38.901 puts the direct ray's peak at this share of the largest Doppler shift.
constexpr double direct_ray_doppler = 0.7;

const std::vector<delay_line>& delay_lines()
{
    // clang-format off
    static const std::vector<delay_line> lines{
        {"EPA", 43, 43e-9,
         {0, 30, 70, 90, 110,   190,   410},
         {0, -1, -2, -3,  -8, -17.2, -20.8}},
        {"EVA", 357, 357e-9,
         {0,   30,  150,  310,  370,  710, 1090, 1730,  2510},
         {0, -1.5, -1.4, -3.6, -0.6, -9.1,   -7,  -12, -16.9}},
        {"ETU", 991, 991e-9,
         { 0, 50, 120, 200, 230, 500, 1600, 2300, 5000},
         {-1, -1,  -1,   0,   0,   0,   -3,   -5,   -7}},
        {"TDL-A", 1, nominal_spread,
         {     0, 0.3819, 0.4025, 0.5868, 0.4610, 0.5375, 0.6708, 0.5750,
          0.7618, 1.5375, 1.8978, 2.2242, 2.1718, 2.4942, 2.5119, 3.0582,
          4.0810, 4.4579, 4.5695, 4.7966, 5.0066, 5.3043, 9.6586},
         { -13.4,      0,   -2.2,     -4,     -6,   -8.2,   -9.9,  -10.5,
            -7.5,  -15.9,   -6.6,  -16.7,  -12.4,  -15.2,  -10.8,  -11.3,
           -12.7,  -16.2,  -18.3,  -18.9,  -16.6,  -19.9,  -29.7}},
        {"TDL-B", 1, nominal_spread,
         {     0, 0.1072, 0.2155, 0.2095, 0.2870, 0.2986, 0.3752, 0.5055,
          0.3681, 0.3697, 0.5700, 0.5283, 1.1021, 1.2756, 1.5474, 1.7842,
          2.0169, 2.8294, 3.0219, 3.6187, 4.1067, 4.2790, 4.7834},
         {     0,   -2.2,     -4,   -3.2,   -9.8,   -1.2,   -3.4,   -5.2,
            -7.6,     -3,   -8.9,     -9,   -4.8,   -5.7,   -7.5,   -1.9,
            -7.6,  -12.2,   -9.8,  -11.4,  -14.9,   -9.2,  -11.3}},
        {"TDL-C", 1, nominal_spread,
         {     0, 0.2099, 0.2219, 0.2329, 0.2176, 0.6366, 0.6448, 0.6560,
          0.6584, 0.7935, 0.8213, 0.9336, 1.2285, 1.3083, 2.1704, 2.7105,
          4.2589, 4.6003, 5.4902, 5.6077, 6.3065, 6.6374, 7.0427, 8.6523},
         {  -4.4,   -1.2,   -3.5,   -5.2,   -2.5,      0,   -2.2,   -3.9,
            -7.4,   -7.1,  -10.7,  -11.1,   -5.1,   -6.8,   -8.7,  -13.2,
           -13.9,  -13.9,  -15.8,  -17.1,    -16,  -15.7,  -21.6,  -22.8}},
        {"TDL-D", 1, nominal_spread,
         {     0,  0.035,  0.612,  1.363,  1.405,  1.804,  2.596,  1.775,
           4.042,  7.937,  9.424,  9.708, 12.525},
         { -13.5,  -18.8,    -21,  -22.8,  -17.9,  -20.1,  -21.9,  -22.9,
           -27.8,  -23.6,  -24.8,    -30,  -27.7},
         -0.2},
        {"TDL-E", 1, nominal_spread,
         {     0, 0.5133, 0.5440, 0.5630,  0.5440,  0.7112, 1.9092, 1.9293,
          1.9589, 2.6426, 3.7136, 5.4524, 12.0034, 20.6519},
         {-22.03,  -15.8,  -18.1,  -19.8,   -22.9,   -22.4,  -18.6,  -20.8,
           -22.6,  -22.3,  -25.6,  -20.2,   -29.8,   -29.2},
         -0.03},
    };
    // clang-format on
    return lines;
}

const delay_line& delay_line_named(const std::string& name)
{
    const auto& all = delay_lines();
    return all[require_choice("profile", name,
                              {all[0].name, all[1].name, all[2].name, all[3].name,
                               all[4].name, all[5].name, all[6].name, all[7].name})];
}

} // namespace

std::vector<std::string> profile_names()
{
    std::vector<std::string> names;
    names.reserve(delay_lines().size());
    for (const delay_line& line : delay_lines())
        names.emplace_back(line.name);
    return names;
}

std::vector<cluster> profile(const std::string& name,
                             double angle,
                             double delay,
                             std::optional<double> delay_spread,
                             std::optional<double> angle_spread)
{
    const delay_line& line = delay_line_named(name);
    const double spread = in_range("a profile's delay_spread, in seconds,",
                                   delay_spread.value_or(line.usual_spread), 0, 20e-6);
    cluster tap{angle, angle_spread.value_or(0), 0, 0};
    tap.set_delay(delay);
    tap.all_round = !angle_spread;

    std::vector<cluster> taps(line.delays.size(), tap);
    for (size_t i = 0; i < taps.size(); ++i) {
        taps[i].delay_seconds = line.delays[i] / line.spread * spread;
        taps[i].power_db = line.powers_db[i];
    }
    if (line.direct_db) {
        const double direct = from_db(*line.direct_db);
        const double both = direct + from_db(taps[0].power_db);
        taps[0].power_db = to_db(both);
        taps[0].direct_share = direct / both;
        taps[0].direct_doppler = direct_ray_doppler;
    }
    return taps;
}

} // namespace gr::noncoherent
