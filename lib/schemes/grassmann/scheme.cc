// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/scheme.h"

#include "schemes/grassmann/decoder.h"
#include "support/require.h"

#include <cmath>
#include <memory>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// Every frame carries all users. An idle one gets zeros, which make a sound frame that
/// holds no packet, so the others hear no difference.
class grassmann_frame_encoder final : public frame_encoder
{
public:
    explicit grassmann_frame_encoder(grassmann_frame frame)
        : frame_encoder(frame.users().antennas(), frame.content_bytes()),
          d_frame(std::move(frame))
    {
    }

    void encode(const frame_contents& contents, const symbol_sink& send) override
    {
        std::vector<byte_string> layers(contents.size());
        for (size_t k = 0; k < layers.size(); ++k)
            layers[k] = contents[k].value_or(byte_string(content_bytes()[k]));
        d_frame.encode(layers, d_symbols);
        for (size_t antenna = 0; antenna < channels(); ++antenna)
            send(antenna, {d_symbols[antenna], d_symbols.length()});
    }

private:
    grassmann_frame d_frame;
    plane_buffer d_symbols;
};

/// A header gives each user's share over the next one's in five bits, as 9^(n / 10 - 1):
/// from -9.5 to 20 dB, in steps of 0.95 dB that include 1 and the default of 9.
constexpr int most_described_users = 3, ratio_bits = 5;

int ratio_code(double ratio)
{
    const double code = std::round(10 * (std::log(ratio) / std::log(9) + 1));
    require(code >= 0 && code < 1 << ratio_bits,
            "in on-air format 2, each user's share must be from 1/9 to 100 times the "
            "next one's");
    return static_cast<int>(code);
}

double ratio_of(int code) { return std::pow(9, code / 10.0 - 1); }

/// The shares that tx gives to two or three users when it is told none.
void offer_default_shares(guess_list& guesses,
                          const std::string& lead,
                          const waveform& frame)
{
    guesses.offer(lead + "--shares 9,1 and no --codebook", [&] {
        return grassmann_format(frame, superposition::load({9, 1}));
    });
    guesses.offer(lead + "--shares 81,9,1 and no --codebook", [&] {
        return grassmann_format(frame, superposition::load({81, 9, 1}));
    });
}

} // namespace

grassmann_format::grassmann_format(waveform frame, superposition layers)
    : pair(std::move(frame), std::move(layers))
{
    const grassmann_frame on_air(first.settings(), second);
    for (int user = 0; user < num_users(); ++user)
        d_payload_bytes.push_back(on_air.code(user).payload_bytes(first.settings()));
}

int grassmann_format::payload_bytes(int user) const
{
    return d_payload_bytes[in_range("user", user, 0, num_users() - 1)];
}

double grassmann_format::net_rate() const
{
    return 8.0 * std::reduce(d_payload_bytes.begin(), d_payload_bytes.end()) /
           frame().frame_samples();
}

int superposition::payload_bytes(const waveform& format, int user) const
{
    return grassmann_format(format, *this).payload_bytes(user);
}

template <>
format_traits scheme<grassmann_format>::traits(const grassmann_format& format)
{
    const superposition& users = format.layers();
    return {users.users(), users.antennas(),
            std::log2(users.hypotheses()) / (users.users() * users.length()) *
                format.frame().settings().code_rate,
            "--shares, --codebook, code, code rate and frame length"};
}

template <>
std::unique_ptr<frame_encoder>
scheme<grassmann_format>::encoder(const grassmann_format& format, const std::vector<int>&)
{
    return std::make_unique<grassmann_frame_encoder>(
        grassmann_frame(format.frame().settings(), format.layers()));
}

template <>
std::unique_ptr<frame_decoder> scheme<grassmann_format>::decoder(
    const grassmann_format& format, size_t, const receiver_settings& settings)
{
    return std::make_unique<grassmann_decoder>(
        grassmann_frame(format.frame().settings(), format.layers()), settings.only_users,
        settings.max_iterations);
}

template <>
void scheme<grassmann_format>::describe(const grassmann_format& format,
                                        frame_header& header)
{
    const std::vector<double>& shares = format.layers().shares();
    header.order = 4;
    header.details = in_range("the number of users in on-air format 2",
                              format.num_users(), 1, most_described_users)
                     << 2 * ratio_bits;
    for (size_t k = 1; k < shares.size(); ++k)
        header.details |= ratio_code(shares[k - 1] / shares[k]) << (k - 1) * ratio_bits;
}

/// The codebooks are ours if we have as many users, and otherwise the built-in ones.
template <>
grassmann_format scheme<grassmann_format>::described(const grassmann_format& ours,
                                                     waveform_settings frame,
                                                     int details)
{
    require(frame.order == 4,
            "the grassmann scheme has no order to choose; leave it at 4");
    std::vector<double> shares(in_range("the number of users", details >> 2 * ratio_bits,
                                        1, most_described_users),
                               1);
    for (size_t k = 1; k < shares.size(); ++k)
        shares[k] = shares[k - 1] /
                    ratio_of((details >> (k - 1) * ratio_bits) % (1 << ratio_bits));
    return {waveform(std::move(frame)),
            shares.size() == ours.layers().shares().size()
                ? superposition(shares, ours.layers().codebooks())
                : superposition::load(shares)};
}

template <>
grassmann_format scheme<grassmann_format>::on_waveform(const grassmann_format& format,
                                                       const waveform& frame)
{
    return {frame, format.layers()};
}

template <>
void scheme<grassmann_format>::offer_variations(const grassmann_format& format,
                                                guess_list& guesses)
{
    offer_default_shares(guesses, "", format.frame());
}

template <>
void scheme<grassmann_format>::offer_defaults(const waveform& frame, guess_list& guesses)
{
    offer_default_shares(guesses, "--scheme grassmann with ", frame);
}

} // namespace gr::noncoherent
