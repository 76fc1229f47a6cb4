// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/api.h>

#include <complex>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::noncoherent {

class waveform;

/// Points on the Grassmann manifold: T x M matrices X with X^H X = I. An unknown channel
/// changes the basis of a codeword's column space but not the space, so the space carries
/// the data. A point's index is its bit label. A codebook never changes once made.
class NONCOHERENT_API grassmann_codebook
{
public:
    static constexpr int max_length = 32;
    static constexpr int max_points = 256;

    /// Throws std::invalid_argument unless 1 <= M < T <= 32, there are 2 to 256 points,
    /// and each X^H X is within 0.001 of I.
    /// \param entries  [point][T][M]
    grassmann_codebook(int length,
                       int antennas,
                       std::vector<std::complex<double>> entries);

    /// A built-in codebook, or a file: JSON from to_json(); NumPy .npy, [point][T][M] or
    /// [point][T]; MATLAB .mat, T x M x points; or Game of Sloanes text.
    static grassmann_codebook load(const std::string& name_or_path);
    static std::vector<std::string> builtin_names();
    static grassmann_codebook from_json(const std::string& text);

    /// \param origin  a note on how the codebook was made, kept in the file
    std::string to_json(const std::string& origin = "") const;

    int length() const { return d_length; }     ///< T, in channel uses
    int antennas() const { return d_antennas; } ///< M
    int points() const { return d_points; }
    const std::vector<std::complex<double>>& entries() const { return d_entries; }

    /// The least chordal distance d between two points: d^2 = M - |X^H Y|_F^2.
    double min_distance() const;

    /// What no codebook of this shape can exceed: the simplex bound, or past T^2 points
    /// the orthoplex bound (Conway, Hardin and Sloane, 1996).
    double distance_bound() const;

private:
    int d_length, d_antennas, d_points;
    std::vector<std::complex<double>> d_entries;
};

/// Several users' codewords added up: S = sum over k of sqrt(share_k T / M) X_k. Both
/// ends of a link take the same one. Users count from 0, in the order given.
class NONCOHERENT_API superposition
{
public:
    static constexpr int max_users = 16;

    /// \param shares     each user's power, not negative; scaled to sum to 1
    /// \param codebooks  one for all users or one for each, all of one T and M
    superposition(std::vector<double> shares, std::vector<grassmann_codebook> codebooks);

    /// The same with codebooks by name or path. With none, two users get the built-in
    /// pair 4x2x16_strong and 4x2x16_weak, and any other number gets 4x2x16.
    static superposition load(const std::vector<double>& shares,
                              const std::vector<std::string>& codebooks = {});

    /// A list of codebook files, each with a "share".
    static superposition from_json(const std::string& text);
    std::string to_json() const;

    int users() const { return static_cast<int>(d_shares.size()); }
    int length() const { return d_codebooks[0].length(); }
    int antennas() const { return d_codebooks[0].antennas(); }
    const std::vector<double>& shares() const { return d_shares; }
    const std::vector<grassmann_codebook>& codebooks() const { return d_codebooks; }

    /// The users, largest share first.
    std::vector<int> by_power() const;

    /// How many sums there are: the product of the codebooks' sizes.
    double hypotheses() const;

    /// The mean of |S|_F^2 / T. It is 1 if the codebooks have zero mean.
    double mean_power() const;

    /// The longest PDU of a user that one frame of grassmann_tx carries.
    int payload_bytes(const waveform& format, int user) const;

    /// Writes S, [T][M], for one index per user. An index wraps round its codebook.
    void superpose(const std::uint8_t* indices, std::complex<float>* sum) const;

private:
    std::vector<double> d_shares;
    std::vector<grassmann_codebook> d_codebooks;
    std::vector<std::vector<std::complex<float>>> d_scaled;
};

} // namespace gr::noncoherent
