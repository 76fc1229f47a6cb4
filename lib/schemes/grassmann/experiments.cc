// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/noise.h"
#include "schemes/grassmann/decoder.h"
#include "schemes/grassmann/search.h"
#include "schemes/scheme.h"
#include "sim/trial_loop.h"

#include <gnuradio/noncoherent/grassmann_simulation.h>

#include <algorithm>
#include <numeric>
#include <span>
#include <string>
#include <vector>

namespace gr::noncoherent {

namespace {

/// Unit noise, plus `sent` through gains of power `gain` that are drawn anew for each of
/// `blocks`. `block_of` gives each element's.
void fade_blocks(input_planes sent,
                 std::span<const int32_t> block_of,
                 size_t blocks,
                 double gain,
                 generator& random,
                 output_planes heard)
{
    std::vector<cfloat> channel(blocks);
    for (cfloat* y : heard) {
        std::fill_n(y, block_of.size(), 0);
        kernels::add_noise(random.next(), 0, 1, {y, block_of.size()});
        for (const cfloat* x : sent) {
            std::fill(channel.begin(), channel.end(), 0);
            kernels::add_noise(random.next(), 0, gain, channel);
            for (size_t i = 0; i < block_of.size(); ++i)
                y[i] += x[i] * channel[block_of[i]];
        }
    }
}

} // namespace

trial_results simulate_grassmann(const trial_range& trials,
                                 const superposition& users,
                                 double snr_db,
                                 int num_antennas,
                                 const detection_settings& settings,
                                 int blocks)
{
    const double snr =
        from_db(in_range("snr_db", snr_db, lowest_model_db, highest_model_db));
    const size_t K = users.users(), T = users.length(), M = users.antennas();
    const size_t count = in_range("blocks", blocks, 1, 65536);
    codeword_search search(users, settings);
    plane_buffer sent(M, count * T),
        heard(in_range("num_antennas", num_antennas, 1, max_antennas), count * T);
    std::vector<int32_t> block_of(count * T);
    for (size_t i = 0; i < block_of.size(); ++i)
        block_of[i] = i / T;

    std::vector<uint8_t> chosen(count * K), decided(K * count);
    std::vector<uint8_t*> rows(K);
    for (size_t k = 0; k < K; ++k)
        rows[k] = &decided[k * count];
    std::vector<cfloat> sum(T * M);

    return run_trials(trials, [&](generator& random) {
        for (size_t b = 0; b < count; ++b) {
            for (size_t k = 0; k < K; ++k)
                chosen[b * K + k] = random.below(users.codebooks()[k].points());
            users.superpose(&chosen[b * K], sum.data());
            for (size_t t = 0; t < T; ++t)
                for (size_t m = 0; m < M; ++m)
                    sent[m][b * T + t] = sum[t * M + m];
        }
        fade_blocks(sent.in(), block_of, count, snr, random, heard.out());

        trial_results::value_type result{
            {"snr_db", search.detect(heard.in(), count, rows).snr_db}};
        for (size_t k = 0; k < K; ++k) {
            size_t errors = 0;
            for (size_t b = 0; b < count; ++b)
                errors += rows[k][b] != chosen[b * K + k] ? 1 : 0;
            result["bler" + std::to_string(k)] = 1.0 * errors / count;
        }
        return result;
    });
}

trial_results simulate_grassmann_frames(const trial_range& trials,
                                        const waveform& format,
                                        const superposition& users,
                                        double snr_db,
                                        int num_antennas,
                                        int max_iterations)
{
    const double snr =
        from_db(in_range("snr_db", snr_db, lowest_model_db, highest_model_db));
    const grassmann_frame frame(format.settings(), users);
    grassmann_decoder decoder(frame, chosen_users(grassmann_format(format, users), {}),
                              max_iterations);
    plane_buffer sent,
        heard(in_range("num_antennas", num_antennas, 1, max_antennas), frame.elements());

    // Each carrier of the preamble is a block, and so is each tile.
    std::vector<int32_t> block_of(frame.elements());
    for (size_t i = 0; i < block_of.size(); ++i)
        block_of[i] = i % frame.carriers();
    for (size_t i = 0; i < frame.positions().size(); ++i)
        block_of[frame.positions()[i]] = frame.carriers() + i / users.length();

    return run_trials(trials, [&](generator& random) {
        std::vector<byte_string> contents(users.users());
        for (int k = 0; k < users.users(); ++k)
            contents[k] = random_bytes(frame.code(k).content_bytes(), random);
        frame.encode(contents, sent);
        fade_blocks(sent.in(), block_of, frame.carriers() + frame.tiles(),
                    snr / users.antennas(), random, heard.out());

        const frame_result decoded = decoder.decode(heard.in(), false);
        trial_results::value_type result{{"iterations", decoded.iterations}};
        for (int k = 0; k < users.users(); ++k)
            result["fer" + std::to_string(k)] =
                decoded.users[k].crc_ok && decoded.users[k].content == contents[k] ? 0
                                                                                   : 1;
        return result;
    });
}

} // namespace gr::noncoherent
