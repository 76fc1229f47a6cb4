// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"

#include <gnuradio/noncoherent/api.h>

#include <hwy/targets.h>

#include <algorithm>
#include <cstdio>
#include <map>
#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

struct comparison {
    std::string ours, peer;
    double target;
    double weight = 1; ///< of one of our items, in the peer's
};

std::vector<comparison>& comparisons()
{
    static std::vector<comparison> all;
    return all;
}

/// Prints as usual, and keeps each benchmark's best rate: a busy machine only ever slows
/// a run.
class ratio_reporter : public benchmark::ConsoleReporter
{
public:
    ratio_reporter() : ConsoleReporter(OO_None) {}

    void ReportRuns(const std::vector<Run>& runs) override
    {
        ConsoleReporter::ReportRuns(runs);
        for (const auto& run : runs) {
            const auto rate = run.counters.find("items_per_second");
            if (rate == run.counters.end() || run.run_type != Run::RT_Iteration)
                continue;
            const auto& name = run.run_name;
            double& best =
                d_rates[name.function_name + (name.args.empty() ? "" : "/" + name.args)];
            best = std::max(best, rate->second.value);
        }
    }

    void print_ratios() const
    {
        std::printf("\n%-34s %9s  %-34s %9s %8s %7s\n", "Work", "M/s", "Peer", "M/s",
                    "Ratio", "Target");
        for (const auto& [ours, peer, target, weight] : comparisons()) {
            if (!d_rates.contains(ours) || !d_rates.contains(peer))
                continue;
            const double ratio = weight * d_rates.at(ours) / d_rates.at(peer);
            std::printf("%-34s %9.4g  %-34s %9.4g %8.3g", ours.c_str(),
                        d_rates.at(ours) / 1e6, peer.c_str(), d_rates.at(peer) / 1e6,
                        ratio);
            if (target > 0)
                std::printf(" %7g %s", target, ratio >= target ? "met" : "MISSED");
            std::printf("\n");
        }
    }

private:
    std::map<std::string, double> d_rates;
};

} // namespace

bool compare(const std::string& ours, const std::string& peer, double target)
{
    comparisons().push_back({ours, peer, target});
    return true;
}

bool share_of_peak(const std::string& ours, double flops)
{
    comparisons().push_back({ours, "peak_flops", 0, flops});
    return true;
}

} // namespace gr::noncoherent

int main(int argc, char** argv)
{
    benchmark::Initialize(&argc, argv);
    if (argc == 2 && std::string(argv[1]) == "--avx2") { // as most laptops are
        // Better targets have lower bits. Highway 1.0.3 undoes DisableTargets() as soon
        // as anyone asks what is supported.
        hwy::SetSupportedTargetsForTest(hwy::SupportedTargets() & ~(HWY_AVX2 - 1));
        --argc;
    }
    if (benchmark::ReportUnrecognizedArguments(argc, argv))
        return 2;
    benchmark::AddCustomContext("SIMD target", gr::noncoherent::simd_target());
    gr::noncoherent::ratio_reporter reporter;
    benchmark::RunSpecifiedBenchmarks(&reporter);
    reporter.print_ratios();
    return 0;
}
