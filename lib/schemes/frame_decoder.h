// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bytes.h"
#include "support/dictionary.h"
#include "support/samples.h"

#include <any>
#include <functional>
#include <vector>

namespace gr::noncoherent {

/// One user's part of a frame.
struct user_result {
    int user = 0;
    bool heard = false; ///< whether the user seems to have sent anything
    bool crc_ok = false;
    byte_string content; ///< the best guess, if the CRC failed
    int iterations = 0;
    double snr = 0; ///< after combining, as a ratio; interference counts as noise
};

/// What a decoder of any scheme makes of a frame.
struct frame_result {
    std::vector<user_result> users; ///< those that were asked for, in that order
    int iterations = 0;             ///< of all users together
    double snr = 0;                 ///< of the weakest user that was heard

    frame_result() = default;
    explicit frame_result(std::vector<user_result> results);

    /// Whether someone was heard, and all who were have decoded.
    bool ok() const;

    /// One member of each user's result, as a vector for telemetry.
    template <typename Member>
    std::vector<double> each(Member user_result::*member) const
    {
        std::vector<double> values;
        values.reserve(users.size());
        for (const user_result& user : users)
            values.push_back(user.*member);
        return values;
    }
};

/// The receiving half of a scheme: from a frame's symbols to each user's content. It sees
/// only the samples. One decoder serves one thread.
class frame_decoder
{
public:
    frame_decoder() = default;
    frame_decoder(const frame_decoder&) = delete;
    virtual ~frame_decoder() = default;

    /// Whether the scheme learns across frames. If so, a receiver calls learn() before
    /// decode(), in the order of the frames, so that what is learnt does not depend on
    /// the number of threads. `memory` is shared by its decoders, and starts empty.
    virtual bool learns() const { return false; }
    virtual void learn(std::any& /*memory*/) {}

    /// @param frame  [antenna][symbol][carrier], at any level; bad samples are erasures
    /// @param hurry  frames are piling up, so a weak one is to be given up early
    virtual frame_result decode(input_planes frame, bool hurry) = 0;

    /// Adds the scheme's own telemetry of the last frame.
    virtual void describe(const frame_result& result, dictionary& telemetry) const = 0;

    /// Adds what a display can draw of the last frame: "weights", "before" and "after".
    virtual void draw(input_planes frame, dictionary& picture) const = 0;

    /// The channel at the end of the last frame, if the scheme measures one to send by.
    virtual std::vector<cfloat> latest_channel() const { return {}; }
};

/// Points for a constellation plot: some of point(0) to point(count - 1), taken evenly
/// and scaled to unit mean magnitude.
std::vector<cfloat> scatter_plot(size_t count,
                                 const std::function<cfloat(size_t)>& point);

/// Adds the keys under which multiuser and tdd also report each user: "sinr_db" for
/// user_snr_db, and "iterations" for user_iterations.
void add_user_aliases(const frame_result& result, dictionary& telemetry);

} // namespace gr::noncoherent
