// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/playback.h"

#include "support/require.h"

#include <algorithm>
#include <complex>
#include <cstdint>
#include <vector>

namespace gr::noncoherent::virtual_usrp {

playback::playback(const settings& args) : d_loop(args.loop)
{
    require(!args.file.empty(),
            "The virtual USRP has nothing to receive: add file=RECORDING.sigmf-meta");
    d_reader = recording_reader::open({args.file}, {args.format, args.antennas, 0});
    const recording_info& info = d_reader->info();
    const std::int64_t stored = info.samples.value_or(0);
    require(stored > 0, "The virtual USRP cannot play a pipe: " + args.file);

    for (std::size_t i = 0; i < info.captures.size(); i++) {
        const std::int64_t start = info.captures[i].start;
        const std::int64_t end =
            i + 1 < info.captures.size() ? info.captures[i + 1].start : stored;
        const std::int64_t begin =
            d_period + std::clamp<std::int64_t>(info.captures[i].gap, 0, never);
        d_period = begin + end - start;
        require(d_period < never / 2,
                "The gaps in " + args.file + " are too long to play");
        if (!d_runs.empty() && d_runs.back().end == begin)
            d_runs.back().end = d_period;
        else
            d_runs.push_back({{begin, d_period}, start});
    }
    d_block.resize(info.num_antennas);
}

playback::run playback::next_run(std::int64_t position) const
{
    const std::int64_t repeat =
        d_loop && position > 0 ? position - position % d_period : 0;
    const auto found =
        std::partition_point(d_runs.begin(), d_runs.end(),
                             [&](const run& r) { return repeat + r.end <= position; });
    if (found == d_runs.end())
        return {{never, never}, 0};
    return {{repeat + found->begin, repeat + found->end}, found->stored_at};
}

stretch playback::next_gap(std::int64_t position) const
{
    if (d_runs.size() == 1 || position >= length())
        return {never, never};
    run here = next_run(position);
    if (here.begin > position)
        return {position, here.begin};
    if (next_run(here.end).begin == here.end) // the seam of a loop is no gap
        here = next_run(here.end);
    return {here.end, next_run(here.end).begin};
}

void playback::load(std::int64_t position, std::size_t count)
{
    for (auto& samples : d_block)
        samples.resize(count);
    std::vector<std::complex<float>*> into(d_block.size());
    const std::int64_t end = position + count;
    for (std::int64_t at = position; at < end;) {
        const run next = next_run(at);
        const std::int64_t silence = std::clamp(next.begin, at, end) - at;
        for (auto& samples : d_block)
            std::fill_n(samples.begin() + (at - position), silence, 0);
        if ((at += silence) == end)
            break;
        for (std::size_t i = 0; i < into.size(); i++)
            into[i] = d_block[i].data() + (at - position);
        const std::uint64_t stored_at = next.stored_at + (at - next.begin);
        if (d_reader->position() != stored_at)
            d_reader->seek(stored_at);
        d_reader->read(into.data(), std::min(end, next.end) - at);
        at = next.end;
    }
}

} // namespace gr::noncoherent::virtual_usrp
