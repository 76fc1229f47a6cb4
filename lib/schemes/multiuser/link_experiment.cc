// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/link_trial.h"
#include "sim/trial_loop.h"

#include <gnuradio/noncoherent/multiuser_simulation.h>

#include <algorithm>
#include <string>

namespace gr::noncoherent {

trial_results simulate_multiuser_link(const multiuser_format& format,
                                      const channel_settings& channel,
                                      int frames,
                                      const trial_range& trials)
{
    require(std::ranges::count(channel.emitters, "input", &emitter::kind) ==
                format.num_users(),
            "each user needs one emitter of kind 'input'");
    link_trial link(format, channel, frames);
    return run_trials(trials, [&](generator& random) {
        const trial_score score = link.run(random);
        trial_results::value_type result{{"fer", score.frame_error_rate()}};
        for (int user = 0; user < format.num_users(); ++user)
            result["fer" + std::to_string(user)] = score.frame_error_rate(user);
        return result;
    });
}

} // namespace gr::noncoherent
