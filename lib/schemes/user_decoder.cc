// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/user_decoder.h"
#include "support/require.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace gr::noncoherent {
namespace {

/// With more expected errors than this the CRC does not pass, and is not worth computing.
constexpr float errors_worth_checking = 30;

/// A frame has stalled once four iterations remove under half a percent of its errors.
/// Just above threshold a frame creeps through a narrow tunnel at about that pace, so a
/// stricter rule costs sensitivity, and a laxer one only time.
constexpr int stall_span = 4;
constexpr float stall_share = 0.995f;

/// Frames a few dB above threshold need no more than this.
constexpr int hurried_iterations = 3;

/// The quick decoder keeps a frame if its first iteration leaves fewer errors than this
/// share of the bits, and each of the next few leaves less than this share of the last's.
constexpr float quick_error_rate = 0.03f, quick_pace = 0.4f;
constexpr int quick_iterations = 5;

/// A near miss is an iteration that fails its CRC with fewer expected errors than this.
constexpr float near_miss_errors = 10;

/// The near misses at which a repair is tried, besides the frame's last. The first is
/// usually put right by the next iteration.
constexpr std::array repaired_misses{2, 3, 6};

/// A repair tries this many error events, and all combinations of the likeliest few: 42
/// candidates.
constexpr size_t repair_events = 16, combined_events = 5;

/// The loop can grow so sure of a wrong turning that it no longer looks doubtful. The
/// last resort is each of this many events that the first iteration doubted.
///
/// With four repairs, and a check for each of up to 80 iterations and two that were done
/// again, a frame that should fail has 400 chances in 2^32 of passing its CRC: 9.3e-8.
constexpr size_t last_resort_events = 150;

} // namespace

user_decoder::user_decoder(int user,
                           frame_code code,
                           std::vector<int32_t> slots,
                           size_t num_slots,
                           int max_iterations)
    : d_code(std::move(code)),
      d_slots(std::move(slots)),
      d_decoder(d_code.code(), d_slots, num_slots),
      d_max_iterations(in_range("max_iterations", max_iterations, 1, 1000)),
      d_limit(d_max_iterations)
{
    d_result.user = user;
    if (quick_decoder::serves(d_code.code()))
        d_quick_decoder.emplace(d_code.code(), d_slots, num_slots);
}

void user_decoder::start(bool hurry, bool shortcuts)
{
    d_shortcuts = shortcuts;
    d_near_misses = 0;
    d_limit = hurry ? std::min(hurried_iterations, d_max_iterations) : d_max_iterations;
    d_result = {d_result.user, false, false, byte_string(d_code.content_bytes())};
    d_errors_of_best_guess = HUGE_VALF;
    d_decided = true;
    start_over();
}

void user_decoder::start_over()
{
    decide();
    d_decoder.reset();
    d_quick = d_shortcuts && d_quick_decoder;
    d_iterations = 0;
    forget_progress();
}

/// Returns whether the iteration stands. The last that is allowed must decode the frame.
bool user_decoder::iterate_quickly(std::span<const float> odds)
{
    const float most_errors = d_iterations == 1 ? quick_error_rate * d_code.code().steps()
                                                : quick_pace * d_errors_now;
    d_errors_now = d_quick_decoder->decode(odds);
    d_decided = false;
    if (d_errors_now < errors_worth_checking)
        decide();
    return decoded() || (d_errors_now < most_errors &&
                         d_iterations < std::min(quick_iterations, d_limit));
}

void user_decoder::count_iteration()
{
    ++d_iterations;
    ++d_result.iterations;
    d_result.heard = true;
}

void user_decoder::judge_iteration()
{
    d_expected_errors.push_back(d_errors_now);
    if (d_errors_now < errors_worth_checking)
        decide();
    if (nearly_missed() && std::ranges::count(repaired_misses, ++d_near_misses) > 0)
        repair_decisions(repair_events, combined_events, false);
}

void user_decoder::iterate(std::span<const float> odds)
{
    count_iteration();
    if (d_quick && !iterate_quickly(odds)) {
        d_quick = false;
        forget_progress(); // the two count their errors differently
    }
    if (!d_quick) {
        d_errors_now = d_decoder.decode(odds);
        d_decided = false;
    }
    judge_iteration();
}

void user_decoder::decode(std::span<const float> odds)
{
    const int limit = std::exchange(d_limit, 1); // a second quick try would be the same
    iterate(odds);
    for (d_limit = limit; !finished(); judge_iteration()) {
        count_iteration();
        d_errors_now = d_decoder.decode_again();
        d_decided = false;
    }
}

void user_decoder::feed_back(std::span<float> priors)
{
    d_quick ? d_quick_decoder->feed_back(priors) : d_decoder.feed_back(priors);
}

bool user_decoder::nearly_missed() const
{
    return d_shortcuts && !d_quick && started() && !decoded() &&
           d_errors_now < near_miss_errors;
}

/// Takes the channel decoder's decisions if they are right, or the best so far.
void user_decoder::decide()
{
    if (std::exchange(d_decided, true))
        return;
    byte_string content(d_code.code().data_bytes());
    d_quick ? d_quick_decoder->decisions(content) : d_decoder.decisions(content);
    d_result.crc_ok = d_code.open(content);
    if (d_result.crc_ok || d_errors_now < d_errors_of_best_guess) {
        d_result.content = std::move(content);
        d_errors_of_best_guess = d_errors_now;
    }
}

void user_decoder::feed_back_decisions(std::span<float> priors) const
{
    const std::vector<uint8_t> bits = d_code.encode(d_result.content);
    for (size_t i = 0; i < bits.size(); ++i)
        priors[d_slots[i]] = bits[i] ? 1 / kernels::max_odds : kernels::max_odds;
}

bool user_decoder::slower_than(float kept, int span) const
{
    return recent_iterations() > span &&
           d_errors_now > kept * d_expected_errors[recent_iterations() - 1 - span];
}

bool user_decoder::finished() const
{
    return decoded() || out_of_iterations() ||
           (slower_than(stall_share, stall_span) && !nearly_right());
}

bool user_decoder::nearly_right() const { return d_errors_now < errors_worth_checking; }

/// The code has a few light words, so now and then a frame settles on a wrong turning or
/// two that no further iteration will undo.
void user_decoder::repair_decisions(size_t events, size_t combined, bool at_first)
{
    byte_string content(d_code.code().data_bytes());
    d_decoder.decisions(content);
    d_code.repair(content, d_decoder.likely_errors(8 * content.size(), events, at_first),
                  combined);
    d_result.crc_ok = d_code.open(content);
    if (d_result.crc_ok)
        d_result.content = std::move(content);
}

user_result user_decoder::result(double snr)
{
    decide();
    if (nearly_missed())
        repair_decisions(repair_events, combined_events, false);
    if (nearly_missed())
        repair_decisions(last_resort_events, 0, true);
    d_result.snr = snr;
    return d_result;
}

} // namespace gr::noncoherent
