// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/header.h"
#include "schemes/frame_decoder.h"
#include "schemes/frame_encoder.h"

#include <gnuradio/noncoherent/link_format.h>
#include <gnuradio/noncoherent/receiver_settings.h>

#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// The facts about a format that the rest of the library needs.
struct format_traits {
    int users = 1;
    int antennas_per_transmitter = 1; ///< channels that leave from one place
    double bits = 0;                  ///< of data in each of a user's symbols
    std::string settings; ///< in words, all that must be the same at both ends
};

/// A format that a sender may have used in place of the receiver's.
struct format_guess {
    link_format format;
    std::string advice; ///< how to make rx take it
};

struct guess_list : std::vector<format_guess> {
    /// Leaves out what is no format at all, such as more users than a frame has room for.
    template <typename Maker>
    void offer(const std::string& advice, const Maker& make)
    {
        try {
            push_back({make(), advice});
        } catch (const std::invalid_argument&) {
            return;
        }
    }
};

/// The advice to give rx one output file for each user.
std::string outputs_for(int users);

/// What a scheme supplies. Each member of link_format defines all of these in the
/// scheme.cc of its folder. A list of users has been checked, and is never empty.
template <typename Format>
struct scheme {
    static format_traits traits(const Format& format);

    /// A downlink's encoder serves every user, whichever are listed.
    static std::unique_ptr<frame_encoder> encoder(const Format& format,
                                                  const std::vector<int>& users);

    static std::unique_ptr<frame_decoder>
    decoder(const Format& format, size_t antennas, const receiver_settings& settings);

    /// Sets the details of a header of on-air format 2, whose other fields are those of
    /// the format's waveform. Throws if they cannot describe the format.
    static void describe(const Format& format, frame_header& header);

    /// The format with such details. `ours` gives what a header cannot carry.
    static Format described(const Format& ours, waveform_settings frame, int details);

    /// The same options on another waveform.
    static Format on_waveform(const Format& format, const waveform& frame);

    /// For diagnosis: the format with one option changed, or the number of users.
    static void offer_variations(const Format& format, guess_list& guesses);

    /// For diagnosis: what tx sends on this waveform when given only --scheme.
    static void offer_defaults(const waveform& frame, guess_list& guesses);
};

/// `only_users`, checked; all users if it is empty.
std::vector<int> chosen_users(const link_format& format, std::vector<int> only_users);

/// `only_users` from a block's two ways to give it. A `user` of -1 leaves it to the list.
std::vector<int>
one_or_listed(const link_format& format, int user, const std::vector<int>& only_users);

// The members of scheme<>, for a format of any scheme.
format_traits traits_of(const link_format& format);
std::unique_ptr<frame_encoder> make_encoder(const link_format& format,
                                            const std::vector<int>& only_users = {});
std::unique_ptr<frame_decoder>
make_decoder(const link_format& format, size_t antennas, receiver_settings settings = {});
link_format on_waveform(const link_format& format, const waveform& frame);
guess_list variations_of(const link_format& format);

/// The same settings in on-air format 1; nothing if only format 2 allows them.
std::optional<link_format> as_format_1(const link_format& format);

/// The header of a format's longest frame, with number 0.
frame_header header_of(const link_format& format);

/// The format of the frame that a header describes. Throws unless the header is of our
/// scheme, and names a frame that can exist and is no longer than ours.
link_format format_of(const frame_header& header, const link_format& ours);

/// The same, with nothing in place of an exception.
std::optional<link_format> format_if_any(const frame_header& header,
                                         const link_format& ours);

/// The defaults of every scheme but this format's, on its waveform.
guess_list other_schemes(const link_format& format);

} // namespace gr::noncoherent
