// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/tdd/decoder.h"
#include "schemes/turbo_progress.h"
#include "spatial/filter.h"
#include "support/require.h"

#include <algorithm>
#include <numeric>

namespace gr::noncoherent {

tdd_decoder::tdd_decoder(const tdd_format& format, int antennas, const tdd_options& o)
    : d_plan(plan_of(format)),
      d_antennas(in_range("num_antennas", antennas, 1, max_antennas)),
      d_first_user(std::max(0, in_range("user", o.user, -1, format.num_users() - 1))),
      d_max_iterations(in_range("max_iterations", o.max_iterations, 1, 1000)),
      d_symbols_per_fft(1.0 * d_plan.fft_size / format.frame().symbol_samples()),
      d_qam(format.bits_per_symbol()),
      d_channel(d_plan, antennas, estimation_method_named(o.estimator)),
      d_separator(antennas,
                  d_plan.carriers,
                  separation_named(o.combiner, antennas, format.num_users())),
      d_white(antennas, d_plan.carriers)
{
    for (size_t k = 0; k < (o.user < 0 ? d_plan.users : 1); ++k) {
        const frame_code code = tdd_code(format, d_first_user + k);
        std::vector<int32_t> slots(code.code().channel_bits());
        std::iota(slots.begin(), slots.end(), 0);
        d_priors.resize((slots.size() / kernels::lanes + 1) * kernels::lanes);
        d_users.push_back(
            {code, d_priors, serial_decoder(code.code(), slots, d_priors.size())});
    }
}

void tdd_decoder::demap(input_planes frame, std::vector<tdd_result>& results)
{
    const std::vector<size_t>& heard = d_channel.heard();
    const size_t carriers = d_plan.carriers, count = d_plan.data.size();
    d_responses.resize(heard.size(), d_antennas * carriers);
    d_symbols.resize(heard.size(), carriers);
    for (size_t i = 0; i < count; ++i) {
        apply(d_channel.whitening(), advanced(frame, d_plan.data[i] * carriers),
              {0, carriers}, d_white.out());
        for (size_t k = 0; k < heard.size(); ++k)
            d_channel.respond(heard[k], d_plan.data[i], d_responses[k]);
        d_separator.set_channel(d_responses.in(), 1);
        d_separator.combine(d_white.in(), d_symbols.out());

        for (size_t k = 0; k < heard.size(); ++k) {
            if (heard[k] < d_first_user || heard[k] >= d_first_user + users())
                continue;
            const size_t index = heard[k] - d_first_user;
            const std::span<const cfloat> symbols(d_symbols[k], carriers);
            const auto sinr = d_separator.sinr(k);
            // The SINR leaves out the estimate's own error, which grows away from the
            // trainings in fast fading. The symbols show when that matters.
            const float trust = 1 / std::max(1.0f, d_qam.misfit(symbols, sinr.data()));
            user_decoder& user = d_users[index];
            d_qam.demap(symbols, sinr.data(), trust,
                        &user.odds[i * user.code.code().channel_bits() / count]);
            results[index].sinr +=
                trust * std::reduce(sinr.begin(), sinr.end()) / (count * carriers);
        }
    }
}

void tdd_decoder::iterate(user_decoder& user, tdd_result& result)
{
    user.decoder.reset();
    for (turbo_progress progress;; user.decoder.feed_back(d_priors)) {
        progress.record(user.decoder.decode(user.odds));
        result.iterations = progress.iterations();
        const bool last = result.iterations == d_max_iterations ||
                          (progress.stalled(3, 0.99f) && !progress.promising());
        if (last || progress.promising()) {
            result.content.resize(user.code.code().data_bytes());
            user.decoder.decisions(result.content);
            result.crc_ok = user.code.open(result.content);
        }
        if (result.crc_ok || last)
            return;
    }
}

std::vector<tdd_result> tdd_decoder::decode(input_planes frame)
{
    const kernels::flush_denormals guard;
    d_channel.estimate(frame);
    std::vector<tdd_result> results(users());
    demap(frame, results);
    for (size_t k = 0; k < users(); ++k) {
        tdd_result& result = results[k];
        result.user = d_first_user + k;
        result.heard = std::ranges::count(d_channel.heard(), result.user) > 0;
        if (!result.heard)
            continue;
        result.carrier_offset =
            d_channel.motion(result.user).rotation * d_symbols_per_fft;
        result.doppler = d_channel.motion(result.user).doppler * d_symbols_per_fft;
        iterate(d_users[k], result);
    }
    return results;
}

} // namespace gr::noncoherent
