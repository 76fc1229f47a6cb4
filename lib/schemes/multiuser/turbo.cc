// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/multiuser/turbo.h"
#include "schemes/multiuser/fast_fading_model.h"
#include "schemes/turbo_progress.h"
#include "support/require.h"

#include <algorithm>

namespace gr::noncoherent {

bool decoded_cell::complete() const
{
    return std::ranges::any_of(users, &decoded_user::heard) &&
           std::ranges::all_of(
               users, [](const auto& user) { return user.crc_ok == user.heard; });
}

int decoded_cell::iterations() const
{
    return std::ranges::max_element(users, {}, &decoded_user::iterations)->iterations;
}

double decoded_cell::weakest_sinr() const
{
    double weakest = std::ranges::max(estimate.sinr);
    for (size_t k = 0; k < users.size(); ++k)
        if (users[k].heard)
            weakest = std::min(weakest, estimate.sinr[k]);
    return weakest;
}

multiuser_turbo::multiuser_turbo(const multiuser_code& code, int max_iterations)
    : d_code(code),
      d_max_iterations(in_range("max_iterations", max_iterations, 1, 1000)),
      d_demapper(code.plan().constellation(), code.plan().size()),
      d_steady(code.plan())
{
    const std::vector<int32_t> slots = code.plan().bit_slots(d_demapper.length());
    for (size_t user = 0; user < code.users(); ++user)
        d_decoders.emplace_back(code.of(user).code(), slots, d_demapper.priors(0).size());
}

decoded_cell multiuser_turbo::start()
{
    d_demapper.forget();
    return {
        std::vector<decoded_user>(d_code.users(), {byte_string(d_code.content_bytes())}),
        {}};
}

/// Takes the decoder's decisions if they are the best so far, and says if they are right.
bool multiuser_turbo::conclude(size_t user, float expected_errors, decoded_user& result)
{
    byte_string content(d_code.of(user).code().data_bytes());
    d_decoders[user].decisions(content);
    result.crc_ok = d_code.of(user).open(content);
    if (result.crc_ok || expected_errors < result.expected_errors) {
        result.content = std::move(content);
        result.expected_errors = expected_errors;
    }
    return result.crc_ok;
}

/// Decodes the `open` users. Without a view, the demapper's odds stay as they are. A user
/// that is done leaves its priors behind, which is what frees the others of it.
void multiuser_turbo::iterate(fading_model* view,
                              std::vector<size_t> open,
                              decoded_cell& cell)
{
    std::vector<turbo_progress> progress(d_code.users());
    for (const size_t user : open) {
        cell.users[user].heard = true;
        d_decoders[user].reset();
    }
    for (int iteration = 1, retrain_at = 1; !open.empty(); ++iteration) {
        // The first fit to the data needs no decoder, and later ones matter ever less.
        if (view && iteration == retrain_at) {
            view->retrain(d_demapper);
            retrain_at += 1 + retrain_at / 2;
        }
        const bool last = iteration == d_max_iterations ||
                          std::all_of(open.begin(), open.end(), [&](size_t user) {
                              return progress[user].stalled(4, 0.995f);
                          });
        std::erase_if(open, [&](size_t user) {
            if (view)
                d_demapper.demap();
            const float errors = d_decoders[user].decode(d_demapper.extrinsic(user));
            progress[user].record(errors);
            if (d_watch)
                d_watch(user, d_decoders[user]);
            ++cell.users[user].iterations;
            const bool done = (last || progress[user].promising()) &&
                              conclude(user, errors, cell.users[user]);
            d_decoders[user].feed_back(d_demapper.priors(user));
            return done || last;
        });
    }
}

void multiuser_turbo::decode_through(fading_model& view, decoded_cell& cell)
{
    view.train(d_demapper);
    std::vector<size_t> open;
    for (size_t user = 0; user < d_code.users(); ++user) {
        if (cell.users[user].crc_ok)
            continue;
        std::ranges::fill(d_demapper.priors(user), 1);
        if (view.hears(user))
            open.push_back(user);
    }
    iterate(&view, open, cell);
    const bool gained = std::any_of(open.begin(), open.end(),
                                    [&](size_t user) { return cell.users[user].crc_ok; });
    if (gained || cell.estimate.powers.empty())
        cell.estimate = view.estimate();
}

decoded_cell multiuser_turbo::decode_as_paper(const pair_statistics& pairs)
{
    decoded_cell cell = start();
    d_demapper.score_gaussian(pairs, {std::vector<cdouble>(d_code.users(), 1),
                                      mean_power(d_code.plan(), pairs),
                                      static_cast<double>(pairs.antennas())});
    d_demapper.demap(true);
    for (size_t user = 0; user < d_code.users(); ++user)
        iterate(nullptr, {user}, cell);
    return cell;
}

decoded_cell multiuser_turbo::decode(const pair_statistics& pairs)
{
    decoded_cell cell = start();
    fast_fading_model view(d_code.plan(), pairs);
    decode_through(view, cell);
    return cell;
}

decoded_cell multiuser_turbo::decode(size_t antennas, const patch_reader& read)
{
    decoded_cell cell = start();
    d_steady.observe(antennas, read);
    decode_through(d_steady, cell);
    if (!std::ranges::all_of(cell.users, &decoded_user::crc_ok)) {
        measure_burst(d_code.plan(), antennas, read, d_pairs);
        fast_fading_model view(d_code.plan(), d_pairs);
        decode_through(view, cell);
    }
    return cell;
}

} // namespace gr::noncoherent
