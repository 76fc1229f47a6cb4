// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/multiuser/turbo.h"
#include "schemes/multiuser/fast_fading_model.h"
#include "schemes/multiuser/pilot_sinr.h"

#include <algorithm>

namespace gr::noncoherent {

multiuser_turbo::multiuser_turbo(const multiuser_code& code, int max_iterations)
    : d_code(code),
      d_demapper(code.layout().constellation(), code.layout().size()),
      d_block_fading(code.layout())
{
    const std::vector<int32_t> slots = code.layout().bit_slots(d_demapper.length());
    for (size_t user = 0; user < code.users(); ++user)
        d_users.emplace_back(user, code.of(user), slots, d_demapper.priors(0).size(),
                             max_iterations);
}

void multiuser_turbo::start(bool hurry, bool shortcuts)
{
    d_demapper.forget();
    d_estimate = {};
    for (user_decoder& user : d_users)
        user.start(hurry, shortcuts && !d_watch);
}

/// Decodes the `open` users until all have finished. Without a model, the demapper's odds
/// stay as they are. A user that has decoded leaves its priors behind, which is what
/// frees the others of it.
void multiuser_turbo::iterate(fading_model* model, std::vector<size_t> open)
{
    const auto finished = [&](size_t user) { return d_users[user].finished(); };
    for (int iteration = 1, retrain_at = 1; !std::ranges::all_of(open, finished);
         ++iteration) {
        // The first fit to the data needs no decoder, and later ones matter ever less.
        if (model && iteration == retrain_at) {
            model->retrain(d_demapper);
            retrain_at += 1 + retrain_at / 2;
        }
        for (const size_t user : open) {
            if (model)
                d_demapper.demap_user(user);
            d_users[user].iterate(d_demapper.extrinsic(user));
            if (d_watch)
                d_watch(user, d_users[user].channel_decoder());
            if (!std::ranges::all_of(d_users, &user_decoder::decoded))
                d_users[user].feed_back(d_demapper.priors(user));
        }
        std::erase_if(open, [&](size_t user) { return d_users[user].decoded(); });
    }
}

/// The estimate that is kept is that of the last model under which someone decoded.
void multiuser_turbo::decode_under(fading_model& model)
{
    model.train(d_demapper);
    std::vector<size_t> open;
    for (size_t user = 0; user < d_users.size(); ++user) {
        if (d_users[user].decoded())
            continue;
        d_users[user].start_over();
        std::ranges::fill(d_demapper.priors(user), 1);
        if (model.hears(user))
            open.push_back(user);
    }
    iterate(&model, open);
    if (d_estimate.powers.empty() ||
        std::ranges::any_of(open, [&](size_t user) { return d_users[user].decoded(); }))
        d_estimate = model.estimate();
}

/// Soft steps that the decoder could not mend make a user's SINR come out too low, so the
/// pilots are asked. If nobody was heard, they are asked about everyone.
void multiuser_turbo::measure_missing_users(size_t antennas, const patch_reader& read)
{
    const bool nobody = std::ranges::none_of(d_users, &user_decoder::heard);
    for (size_t user = 0; user < d_users.size(); ++user)
        if (!d_users[user].decoded() && (nobody || d_users[user].heard()))
            d_estimate.sinr[user] =
                std::max(d_estimate.sinr[user],
                         pilot_sinr(d_code.layout(), user, d_estimate.rotations[user],
                                    antennas, read));
}

std::vector<user_result> multiuser_turbo::results()
{
    std::vector<user_result> all;
    for (size_t user = 0; user < d_users.size(); ++user)
        all.push_back(
            d_users[user].result(d_estimate.sinr.empty() ? 0 : d_estimate.sinr[user]));
    return all;
}

std::vector<user_result> multiuser_turbo::decode_as_paper(const pair_statistics& pairs)
{
    start(false, false);
    d_demapper.score_gaussian(pairs, {std::vector<cdouble>(d_code.users(), 1),
                                      mean_power(d_code.layout(), pairs),
                                      static_cast<double>(pairs.antennas())});
    d_demapper.demap(true);
    for (size_t user = 0; user < d_code.users(); ++user)
        iterate(nullptr, {user});
    return results();
}

std::vector<user_result> multiuser_turbo::decode(const pair_statistics& pairs)
{
    start(false);
    fast_fading_model model(d_code.layout(), pairs);
    decode_under(model);
    return results();
}

std::vector<user_result>
multiuser_turbo::decode(size_t antennas, const patch_reader& read, bool hurry)
{
    start(hurry);
    d_block_fading.observe(antennas, read);
    decode_under(d_block_fading);
    if (!std::ranges::all_of(d_users, &user_decoder::decoded)) {
        measure_burst(d_code.layout(), antennas, read, d_pairs);
        fast_fading_model model(d_code.layout(), d_pairs);
        decode_under(model);
        measure_missing_users(antennas, read);
    }
    return results();
}

} // namespace gr::noncoherent
