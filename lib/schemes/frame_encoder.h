// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bytes.h"
#include "support/samples.h"

#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent {

/// Each user's content for one frame; nothing for an idle user.
using frame_contents = std::vector<std::optional<byte_string>>;

/// The transmitting half of a scheme: from its users' contents to a frame's symbols.
class frame_encoder
{
public:
    /// Takes one channel's [symbol][carrier], of unit mean power; or none, for silence.
    using symbol_sink = std::function<void(size_t channel, std::span<const cfloat>)>;

    virtual ~frame_encoder() = default;

    /// The signals that it makes: one for each user, or for each antenna of a downlink.
    size_t channels() const { return d_channels; }

    /// What a frame holds for each user that it serves.
    const std::vector<size_t>& content_bytes() const { return d_content_bytes; }

    /// Calls `send` once for each channel.
    virtual void encode(const frame_contents& contents, const symbol_sink& send) = 0;

protected:
    frame_encoder(size_t channels, std::vector<size_t> content_bytes)
        : d_channels(channels), d_content_bytes(std::move(content_bytes))
    {
    }

private:
    size_t d_channels;
    std::vector<size_t> d_content_bytes;
};

/// For schemes in which each user has a radio of its own, and is silent when idle.
class uplink_encoder final : public frame_encoder
{
public:
    /// One user's content to its [symbol][carrier].
    using user_encoder = std::function<std::vector<cfloat>(byte_view)>;

    uplink_encoder(std::vector<user_encoder> users, size_t content_bytes)
        : frame_encoder(users.size(), std::vector(users.size(), content_bytes)),
          d_users(std::move(users))
    {
    }

    void encode(const frame_contents& contents, const symbol_sink& send) override
    {
        for (size_t k = 0; k < d_users.size(); ++k) {
            const auto& content = contents[k];
            send(k, content ? d_users[k](*content) : std::vector<cfloat>());
        }
    }

private:
    std::vector<user_encoder> d_users;
};

} // namespace gr::noncoherent
