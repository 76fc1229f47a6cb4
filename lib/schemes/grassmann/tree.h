// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/grassmann/model.h"

#include <memory>
#include <utility>
#include <vector>

namespace gr::noncoherent {

/// The tables of successive detection. Stage p decides the p-th strongest user, given the
/// stronger users' codewords and with the weaker ones counted as noise. There is a table
/// for each choice of the stronger codewords; it is computed when first needed, so
/// neither time nor memory need grow with the number of sums.
class detection_tree
{
public:
    struct node {
        std::vector<uint8_t> path; ///< the index decided at each earlier stage
        volk::vector<float> table; ///< for kernels::score_candidates()
        std::vector<std::unique_ptr<node>> children;
    };

    detection_tree(superposition users, double snr_db);

    double snr_db() const { return d_snr_db; }
    size_t stages() const { return d_order.size(); }
    int user_at(size_t stage) const { return d_order[stage]; }
    size_t points_at(size_t stage) const
    {
        return d_users.codebooks()[d_order[stage]].points();
    }

    /// Of the users after this stage, over the noise.
    double weaker_power(size_t stage) const;

    /// Nodes stay valid until the next call of this, which forgets them if they have come
    /// to take 64 MB.
    node& root();

    node& child(node& parent, size_t index)
    {
        auto& found = parent.children[index];
        if (!found) {
            std::vector<uint8_t> path = parent.path;
            path.push_back(index);
            found = grow(std::move(path));
        }
        return *found;
    }

private:
    std::unique_ptr<node> grow(std::vector<uint8_t> path);

    superposition d_users;
    double d_snr_db;
    std::vector<int> d_order;
    std::unique_ptr<node> d_root;
    size_t d_bytes = 0;
};

/// A number of candidates, rounded up to whole vectors.
inline size_t padded_candidates(size_t points)
{
    return (points + kernels::lanes - 1) / kernels::lanes * kernels::lanes;
}

/// A table for kernels::score_candidates(). `write(index, weights)` fills in a candidate,
/// with a stride of kernels::lanes. The padding repeats candidate 0, so it is never the
/// first of the highest.
template <typename Write>
volk::vector<float> candidate_table(size_t T, size_t points, const Write& write)
{
    constexpr size_t lanes = kernels::lanes;
    volk::vector<float> table(padded_candidates(points) * (T * T + 1));
    for (size_t i = 0; i < padded_candidates(points); ++i)
        write(i < points ? i : 0, &table[i / lanes * (T * T + 1) * lanes + i % lanes]);
    return table;
}

} // namespace gr::noncoherent
