// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <benchmark/benchmark.h>

#include <string>

/// Every benchmark reports its rate with SetItemsProcessed(). After the run, main.cc
/// prints each declared comparison as a ratio, which holds still when the machine's speed
/// does not.
namespace gr::noncoherent {

/// Declares that the benchmark named `ours` should be `target` times as fast as `peer`; a
/// target of 0 is for information. Names are as Google Benchmark prints them, up to any
/// suffix such as "/real_time". Use it to initialise a constant.
bool compare(const std::string& ours, const std::string& peer, double target = 0);

/// Declares that an item of `ours` takes `flops`, to be shown as a share of the machine's
/// peak.
bool share_of_peak(const std::string& ours, double flops);

} // namespace gr::noncoherent
