// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/psk.h"
#include "support/require.h"

#include <gnuradio/noncoherent/joint_constellation.h>

#include <array>
#include <cmath>
#include <complex>
#include <string>
#include <vector>

namespace gr::noncoherent {

namespace {

/// Each user's rotation in degrees, from an exhaustive search for the largest minimum
/// distance: in steps of half a degree, or two degrees for four users.
std::array<double, 4> best_rotations(int users, int order)
{
    if (users <= 2)
        return {0, order == 2 ? 90 : order == 4 ? 30 : 17.5};
    if (users == 3)
        return order == 2 ? std::array<double, 4>{0, 36, 72}
                          : std::array<double, 4>{0, 17.5, 35};
    return order == 2 ? std::array<double, 4>{0, 30, 60, 90}
                      : std::array<double, 4>{0, 8, 16, 34};
}

struct closest_points {
    double distance = 4;
    int first = 0, second = 0;

    explicit closest_points(const std::vector<cdouble>& points)
    {
        for (size_t a = 0; a < points.size(); ++a)
            for (size_t b = a + 1; b < points.size(); ++b)
                if (const double d = std::abs(points[a] - points[b]); d < distance) {
                    distance = d;
                    first = a;
                    second = b;
                }
    }
};

std::string labels_in_words(const joint_constellation& constellation, int joint)
{
    std::string text;
    for (int user = 0; user < constellation.users(); ++user)
        text.append(user == 0 ? "(" : ", ")
            .append(std::to_string(constellation.label_of(user, joint)));
    return text + ")";
}

} // namespace

joint_constellation::joint_constellation(int users,
                                         int order,
                                         const std::string& design,
                                         const std::string& labelling,
                                         int uep_ratio)
    : d_bits(psk_bits(order)), d_design(design), d_steps(in_range("users", users, 1, 4))
{
    require(size() <= 256, std::to_string(users) + " users of order " +
                               std::to_string(order) +
                               " make more than 256 joint points; lower the order");
    if (require_choice("constellation", design, {"auto", "eep", "uep", "rotated"}) == 0)
        d_design = users <= 2 ? "eep" : "rotated";
    const bool gray = require_choice("labelling", labelling, {"gray", "natural"}) == 0;
    const int ratio =
        uep_ratio == 0 ? order : in_range("uep_ratio", uep_ratio, order, 64);

    for (int user = 0; user < users; ++user)
        for (int label = 0; label < order; ++label) {
            const double m = gray ? gray_advance(label) : label;
            double turns = m / order + best_rotations(users, order)[user] / 360;
            if (d_design == "eep") // the paper's (13)
                turns = ((m + 1) * users + user) / (users * order);
            if (d_design == "uep") // its (12)
                turns = m / order / std::pow(ratio, user);
            d_steps[user].push_back(std::polar(1.0, two_pi * turns));
        }

    const closest_points closest(points());
    d_min_distance = closest.distance;
    require(d_min_distance > 1e-9,
            "with " + std::to_string(users) + " users of order " + std::to_string(order) +
                ", constellation '" + d_design + "' gives the labels " +
                labels_in_words(*this, closest.first) + " and " +
                labels_in_words(*this, closest.second) +
                " the same joint point, so their sum cannot tell them apart; "
                "constellation 'rotated' works");
}

const std::vector<cdouble>& joint_constellation::steps(int user) const
{
    return d_steps[in_range("user", user, 0, users() - 1)];
}

std::vector<cdouble> joint_constellation::points() const
{
    std::vector<cdouble> sums(size());
    for (int joint = 0; joint < size(); ++joint)
        for (int user = 0; user < users(); ++user)
            sums[joint] += step_of(user, joint);
    return sums;
}

} // namespace gr::noncoherent
