// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <sched.h>

#include <ctime>

namespace gr::noncoherent {

/// While in scope, keeps this thread and those that it starts to the first few cores.
class only_cores
{
public:
    explicit only_cores(int count)
    {
        sched_getaffinity(0, sizeof d_all, &d_all);
        cpu_set_t few = d_all;
        for (int core = CPU_SETSIZE; core-- > 0 && CPU_COUNT(&few) > count;)
            CPU_CLR(core, &few);
        sched_setaffinity(0, sizeof few, &few);
    }

    ~only_cores() { sched_setaffinity(0, sizeof d_all, &d_all); }
    only_cores(const only_cores&) = delete;
    only_cores& operator=(const only_cores&) = delete;

private:
    cpu_set_t d_all{};
};

/// The processor time so far, of CLOCK_THREAD_CPUTIME_ID or CLOCK_PROCESS_CPUTIME_ID.
inline double cpu_seconds(clockid_t whose)
{
    timespec now{};
    clock_gettime(whose, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

} // namespace gr::noncoherent
