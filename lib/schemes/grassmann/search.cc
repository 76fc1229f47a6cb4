// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/grassmann/search.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {

using kernels::lanes;

namespace {

/// A tile is searched again, with a longer list, if the best candidate that was dropped
/// promises this many nats more than the best sum that was found. Whitening by the tile
/// itself flatters a candidate by about that much. At 0, the search takes a third longer
/// and gains 0.001 in block error rate.
constexpr float doubt_margin = 3;

/// A list grows by this factor, at most twice.
constexpr size_t list_growth = 4;

} // namespace

codeword_search::codeword_search(const superposition& users, const detection_settings& s)
    : d_users(users),
      d_settings(s),
      d_method(method(require_choice(
          "the detector", s.method, {"glrt", "ml", "successive", "list"}))),
      d_tiles(users.length()),
      d_whitener(users.length()),
      d_survivors(widest_list() * lanes),
      d_places(widest_list() * grassmann_codebook::max_points),
      d_scores(d_survivors.size() * grassmann_codebook::max_points),
      d_sums(lanes * grassmann_codebook::max_points),
      d_decisions(users.users() * lanes)
{
    require_range("snr_db", s.snr_db.value_or(0), lowest_model_db, highest_model_db);
    require_range("noise_power", s.noise_power, 1e-24, 1e24);
    const bool few = users.hypotheses() <= max_hypotheses;
    const std::string limit =
        " takes at most 65,536 hypotheses (the product of the codebooks' sizes); ";
    require(few || d_method != method::ml,
            "ML detection" + limit +
                "use the list or the successive detector, whose cost is linear in users");
    require(few || !estimates(), "estimating the SNR" + limit + "give snr_db");
    if (d_method == method::ml || estimates())
        d_model = std::make_unique<joint_model>(users);
    if (d_method == method::ml) {
        d_ones.assign(d_model->hypotheses() * lanes, 1);
        d_scores.resize(d_ones.size());
    }

    const codeword_shape shape(users.codebooks()[0]);
    std::vector<cdouble> projector(shape.T * shape.T);
    if (d_method == method::glrt)
        for (const auto& book : users.codebooks())
            d_projectors.push_back(candidate_table(
                shape.T, book.points(), [&](size_t index, float* weights) {
                    outer_product(shape, &book.entries()[index * shape.size()], 0,
                                  projector.data());
                    trace_weights(shape.T, projector.data(), lanes, weights);
                }));
}

/// A list of one is the successive detector, and stays so.
size_t codeword_search::widest_list() const
{
    const size_t size = in_range("list_size", d_settings.list_size, 1, max_list_size);
    return size == 1 ? 1
                     : std::min<size_t>(max_list_size, size * list_growth * list_growth);
}

link_level
codeword_search::detect(input_planes y, size_t count, std::span<uint8_t* const> indices)
{
    const kernels::flush_denormals flush;
    if (count != d_tiles.tiles())
        d_tiles.locate_in_order(count);
    d_tiles.read(y, y.size());
    const link_level level =
        estimates() ? d_model->estimate(d_tiles, d_last_snr_db)
                    : link_level{d_settings.snr_db.value_or(0), d_settings.noise_power};
    d_last_snr_db = level.snr_db;
    d_terms = d_tiles.terms(level.noise_power);

    // Half a decibel costs nothing measurable, and lets an estimate reuse the tables.
    const double snr_db = estimates() ? std::round(level.snr_db) : level.snr_db;
    if (d_method == method::ml)
        d_joint_table = d_model->table(snr_db);
    else if (!d_tree || d_tree->snr_db() != snr_db)
        d_tree = std::make_unique<detection_tree>(d_users, snr_db);

    constexpr std::array methods{&codeword_search::by_glrt, &codeword_search::by_ml,
                                 &codeword_search::by_successive,
                                 &codeword_search::by_list};
    d_width = d_settings.list_size;
    d_doubtful.clear();
    for (size_t first = 0; first < count; first += lanes) {
        (this->*methods[static_cast<size_t>(d_method)])(d_tiles.products(first / lanes));
        const size_t tiles = std::min(lanes, count - first);
        for (size_t k = 0; k < indices.size(); ++k)
            std::copy_n(&decision(k, 0), tiles, indices[k] + first);
        for (size_t lane = 0; lane < tiles; ++lane)
            if (d_unsure[lane])
                d_doubtful.push_back(first + lane);
    }
    while (!d_doubtful.empty() && d_width < widest_list())
        widen_search(indices);
    return level;
}

/// Searches the doubtful tiles with a longer list, and keeps those that are doubtful
/// still.
void codeword_search::widen_search(std::span<uint8_t* const> indices)
{
    d_width = std::min(widest_list(), d_width * list_growth);
    const std::vector<size_t> doubtful = std::exchange(d_doubtful, {});
    volk::vector<float> products(d_terms.products * lanes);
    for (size_t first = 0; first < doubtful.size(); first += lanes) {
        const auto tiles =
            std::span(doubtful).subspan(first, std::min(lanes, doubtful.size() - first));
        for (size_t lane = 0; lane < tiles.size(); ++lane)
            for (size_t at = 0; at < products.size(); at += lanes)
                products[at + lane] =
                    d_tiles.products(tiles[lane] / lanes)[at + tiles[lane] % lanes];
        by_list(products.data());
        for (size_t lane = 0; lane < tiles.size(); ++lane) {
            for (size_t k = 0; k < indices.size(); ++k)
                indices[k][tiles[lane]] = decision(k, lane);
            if (d_unsure[lane])
                d_doubtful.push_back(tiles[lane]);
        }
    }
}

void codeword_search::by_glrt(const float* products)
{
    for (int k = 0; k < d_users.users(); ++k) {
        const size_t padded = padded_candidates(d_users.codebooks()[k].points());
        const float* tables[lanes];
        int32_t best[lanes];
        std::fill_n(tables, lanes, d_projectors[k].data());
        kernels::score_candidates(d_terms, products, tables, padded, padded,
                                  d_scores.data(), best);
        std::copy_n(best, lanes, &decision(k, 0));
    }
}

void codeword_search::by_ml(const float* products)
{
    float peaks[lanes];
    std::fill_n(peaks, lanes, -1e30f); // no floor
    kernels::score_hypotheses(d_terms, products, d_joint_table, d_scores.data(), peaks);
    size_t before = 1, after = d_model->hypotheses();
    for (int k = 0; k < d_users.users(); ++k) {
        const size_t points = d_users.codebooks()[k].points();
        after /= points;
        kernels::sum_over_others(d_scores.data(), {d_ones.data(), before * lanes},
                                 {d_ones.data(), after * lanes},
                                 {d_sums.data(), points * lanes});
        before *= points;
        for (size_t lane = 0; lane < lanes; ++lane) {
            size_t best = 0;
            for (size_t i = 1; i < points; ++i)
                best = d_sums[i * lanes + lane] > d_sums[best * lanes + lane] ? i : best;
            decision(k, lane) = best;
        }
    }
}

void codeword_search::by_successive(const float* products)
{
    detection_tree::node* nodes[lanes];
    const float* tables[lanes];
    int32_t best[lanes];
    std::fill_n(nodes, lanes, &d_tree->root());
    for (size_t stage = 0; stage < d_tree->stages(); ++stage) {
        for (size_t lane = 0; lane < lanes; ++lane) {
            if (stage > 0)
                nodes[lane] = &d_tree->child(*nodes[lane], best[lane]);
            tables[lane] = nodes[lane]->table.data();
        }
        const size_t padded = padded_candidates(d_tree->points_at(stage));
        kernels::score_candidates(d_terms, products, tables, padded, padded,
                                  d_scores.data(), best);
        std::copy_n(best, lanes, &decision(d_tree->user_at(stage), 0));
    }
}

/// A tile's scores at one stage are [rank of the survivor][candidate].
void codeword_search::by_list(const float* products)
{
    std::fill_n(d_survivors.begin(), lanes, &d_tree->root());
    size_t survivors = 1;
    // A score is the log-density of the tile. With the log of the prior probability
    // added, those of different stages can be compared.
    float prior = 0, dropped[lanes];
    std::fill_n(dropped, lanes, -HUGE_VALF);
    for (size_t stage = 0; stage < d_tree->stages(); ++stage) {
        const size_t points = d_tree->points_at(stage);
        const size_t padded = padded_candidates(points), row = survivors * padded;
        const float* white = d_whitener.whiten(
            products, d_terms, d_width > 1 ? d_tree->weaker_power(stage) : 0,
            from_db(d_tree->snr_db()));
        float peaks[lanes];
        std::fill_n(peaks, lanes, -HUGE_VALF);
        for (size_t rank = 0; rank < survivors; ++rank) {
            const float* tables[lanes];
            int32_t best[lanes];
            for (size_t lane = 0; lane < lanes; ++lane)
                tables[lane] = d_survivors[rank * lanes + lane]->table.data();
            kernels::score_candidates(d_terms, white, tables, padded, row,
                                      &d_scores[rank * padded], best);
            for (size_t lane = 0; lane < lanes; ++lane) {
                float* own = &d_scores[lane * row + rank * padded];
                peaks[lane] = std::max(peaks[lane], own[best[lane]]);
                std::fill(own + points, own + padded, -HUGE_VALF);
            }
        }
        const size_t candidates = survivors * points;
        survivors = std::min(d_width, candidates);
        prior -= std::log(static_cast<float>(points));
        for (size_t lane = 0; lane < lanes; ++lane) {
            const std::span scores(&d_scores[lane * row], row);
            if (stage + 1 < d_tree->stages()) {
                const float next = keep_best(scores, survivors, stage, lane);
                dropped[lane] =
                    std::max(dropped[lane], prior + next + d_whitener.offset(lane));
            } else {
                weigh_leaves(scores, peaks[lane], lane);
                d_unsure[lane] = prior + peaks[lane] < dropped[lane] - doubt_margin;
            }
        }
    }
}

/// Returns the best score of those that are not kept.
float codeword_search::keep_best(std::span<float> scores,
                                 size_t count,
                                 size_t stage,
                                 size_t lane)
{
    const uint32_t points = d_tree->points_at(stage), padded = padded_candidates(points);
    const float next = kernels::take_best(scores, {d_places.data(), count});
    detection_tree::node* kept[max_list_size];
    for (size_t rank = 0; rank < count;
         ++rank) // the padding wins only if scores overflowed
        kept[rank] = &d_tree->child(*d_survivors[d_places[rank] / padded * lanes + lane],
                                    std::min(d_places[rank] % padded, points - 1));
    for (size_t rank = 0; rank < count; ++rank)
        d_survivors[rank * lanes + lane] = kept[rank];
    return next;
}

/// The last stage has exact densities, so it applies (3) to the sums that it reached.
void codeword_search::weigh_leaves(std::span<float> scores, float peak, size_t lane)
{
    constexpr float negligible = 8; // nats below the best
    const size_t last = d_tree->stages() - 1;
    const uint32_t padded = padded_candidates(d_tree->points_at(last));
    const float threshold =
        peak - negligible - 1e-6f * std::abs(peak); // under it after rounding
    const std::span leaves(d_places.data(),
                           kernels::places_above(scores, threshold, d_places.data()));
    for (const int32_t leaf : leaves)
        scores[leaf] = std::exp(scores[leaf] - peak);

    for (size_t stage = 0; stage <= last; ++stage) {
        std::fill_n(d_sums.begin(), d_tree->points_at(stage), 0);
        size_t best = 0;
        for (const uint32_t leaf : leaves) {
            const size_t index =
                stage == last ? leaf % padded
                              : d_survivors[leaf / padded * lanes + lane]->path[stage];
            d_sums[index] += scores[leaf];
            best = d_sums[index] > d_sums[best] ? index : best;
        }
        decision(d_tree->user_at(stage), lane) = best;
    }
}

} // namespace gr::noncoherent
