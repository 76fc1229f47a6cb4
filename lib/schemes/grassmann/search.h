// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/grassmann/leakage.h"
#include "schemes/grassmann/tree.h"

#include <gnuradio/noncoherent/grassmann_detection.h>

#include <array>
#include <memory>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// Hard decisions on every user's codeword, by any method of detection_settings.
class codeword_search
{
public:
    codeword_search(const superposition& users, const detection_settings& settings);

    /// Whether detect() estimates the level from the tiles that it is given.
    bool estimates() const { return d_method != method::glrt && !d_settings.snr_db; }

    /// `y` has a plane for each antenna, with `count` codewords of T samples one after
    /// another. Writes `count` indices for each user, and returns the level that it used.
    link_level detect(input_planes y, size_t count, std::span<uint8_t* const> indices);

private:
    enum class method { glrt, ml, successive, list };

    static constexpr int max_list_size = 256;

    /// The longest list that a doubtful tile gets.
    size_t widest_list() const;

    /// Each fills d_decisions for one group of tiles.
    void by_glrt(const float* products);
    void by_ml(const float* products);
    void by_successive(const float* products);
    void by_list(const float* products);

    void widen_search(std::span<uint8_t* const> indices);

    float keep_best(std::span<float> scores, size_t count, size_t stage, size_t lane);
    void weigh_leaves(std::span<float> scores, float peak, size_t lane);
    uint8_t& decision(size_t user, size_t lane)
    {
        return d_decisions[user * kernels::lanes + lane];
    }

    superposition d_users;
    detection_settings d_settings;
    method d_method;
    tile_batch d_tiles;
    leakage_whitener d_whitener;
    kernels::score_terms d_terms{};
    double d_last_snr_db = 10; ///< where the next estimate starts
    std::unique_ptr<joint_model> d_model;
    std::unique_ptr<detection_tree> d_tree;
    std::span<const float> d_joint_table;
    std::vector<volk::vector<float>> d_projectors;  ///< each user's table for the GLRT
    std::vector<detection_tree::node*> d_survivors; ///< [rank][lane]
    std::vector<int32_t> d_places;
    volk::vector<float> d_scores, d_sums, d_ones;
    std::vector<uint8_t> d_decisions;

    size_t d_width = 0;                          ///< of the list that is being searched
    std::array<bool, kernels::lanes> d_unsure{}; ///< whether it was too short for a tile
    std::vector<size_t> d_doubtful;              ///< the tiles for which it was
};

} // namespace gr::noncoherent
