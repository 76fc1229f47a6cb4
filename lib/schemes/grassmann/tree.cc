// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/grassmann/tree.h"

#include <cmath>
#include <utility>
#include <vector>

namespace gr::noncoherent {

detection_tree::detection_tree(superposition users, double snr_db)
    : d_users(std::move(users)), d_snr_db(snr_db), d_order(d_users.by_power())
{
}

double detection_tree::weaker_power(size_t stage) const
{
    double share = 0;
    for (size_t later = stage + 1; later < stages(); ++later)
        share += d_users.shares()[d_order[later]];
    return share * from_db(d_snr_db);
}

detection_tree::node& detection_tree::root()
{
    if (!d_root || d_bytes > size_t{64} << 20) {
        d_bytes = 0;
        d_root = grow({});
    }
    return *d_root;
}

std::unique_ptr<detection_tree::node> detection_tree::grow(std::vector<uint8_t> path)
{
    const codeword_shape shape(d_users.codebooks()[0]);
    const size_t stage = path.size();
    const double snr = from_db(d_snr_db);
    const auto add = [&](size_t at_stage, size_t index, std::vector<cdouble>& sum) {
        const int user = d_order[at_stage];
        add_multiple(&d_users.codebooks()[user].entries()[index * shape.size()],
                     std::sqrt(snr) * amplitude_of(d_users, user), sum);
    };

    std::vector<cdouble> known(shape.size()), sum;
    for (size_t earlier = 0; earlier < stage; ++earlier)
        add(earlier, path[earlier], known);
    const double noise = 1 + weaker_power(stage);

    auto grown = std::make_unique<node>();
    grown->path = std::move(path);
    grown->children.resize(points_at(stage));
    grown->table =
        candidate_table(shape.T, points_at(stage), [&](size_t index, float* weights) {
            sum = known;
            add(stage, index, sum);
            density_weights(shape, sum.data(), noise, kernels::lanes, weights);
        });
    d_bytes += grown->table.size() * sizeof(float);
    return grown;
}

} // namespace gr::noncoherent
