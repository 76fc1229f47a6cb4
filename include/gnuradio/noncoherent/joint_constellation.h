// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/api.h>

#include <complex>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// The phase steps of several DPSK users, chosen so that their sum tells each of them.
/// Users are numbered from 0.
class NONCOHERENT_API joint_constellation
{
public:
    /// Throws std::invalid_argument if two joint points coincide, naming them and a
    /// design that works.
    ///
    /// \param users      1 to 4, with at most 256 joint points
    /// \param order      2, 4 or 8 steps for each user
    /// \param design     "eep": the users' PSK points interleaved evenly.
    ///                   "uep": each user's steps `uep_ratio` times closer than the
    ///                   last's. "rotated": PSK turned to keep the joint points far
    ///                   apart. "auto": "eep" for up to two users, and "rotated" for
    ///                   more.
    /// \param labelling  "gray", or "natural", which for order 4 is anti-Gray
    /// \param uep_ratio  at least `order`; 0 stands for `order`
    explicit joint_constellation(int users = 2,
                                 int order = 4,
                                 const std::string& design = "auto",
                                 const std::string& labelling = "gray",
                                 int uep_ratio = 0);

    int users() const { return static_cast<int>(d_steps.size()); }
    int order() const { return 1 << d_bits; }
    int bits() const { return d_bits; } ///< in one user's step

    /// Never "auto".
    const std::string& design() const { return d_design; }

    /// A user's steps, of unit magnitude, indexed by the bits that they carry.
    const std::vector<std::complex<double>>& steps(int user) const;

    /// A joint label is the users' labels in a row, with user 0's most significant.
    int size() const { return 1 << (users() * d_bits); }
    int label_of(int user, int joint) const
    {
        return (joint >> ((users() - 1 - user) * d_bits)) & (order() - 1);
    }
    std::complex<double> step_of(int user, int joint) const
    {
        return d_steps[user][label_of(user, joint)];
    }

    /// The sum of the users' steps, for each joint label.
    std::vector<std::complex<double>> points() const;

    /// Between joint points, when the users arrive with unit power.
    double min_distance() const { return d_min_distance; }

private:
    int d_bits;
    std::string d_design;
    std::vector<std::vector<std::complex<double>>> d_steps;
    double d_min_distance;
};

} // namespace gr::noncoherent
