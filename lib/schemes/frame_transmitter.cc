// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/frame_transmitter.h"
#include "kernels/vectors.h"
#include "ofdm/preamble.h"

#include "schemes/scheme.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace gr::noncoherent {

burst_padding::burst_padding(const waveform& format)
    : lead(format.symbol_samples()),
      tail(format.settings().on_air_format == 1 ? 2 * lead : format.settings().fft_size)
{
}

frame_transmitter::frame_transmitter(link_format format,
                                     std::vector<int> only_users,
                                     encoder_stage stage)
    : d_format(std::move(format)),
      d_users(chosen_users(d_format, std::move(only_users))),
      d_stage(std::move(stage)),
      d_fixed(encoder_of(d_format)),
      d_channels(d_fixed->channels()),
      d_content_bytes(d_fixed->content_bytes()),
      d_alone(std::cmp_equal(d_content_bytes.size(), num_users_of(d_format))),
      d_chips(frame().settings()),
      d_modulator(frame().settings())
{
    if (frame().settings().on_air_format == 2) {
        d_longest = header_of(d_format);
        d_fixed.reset();
    }
}

std::unique_ptr<frame_encoder>
frame_transmitter::encoder_of(const link_format& format) const
{
    auto encoder = make_encoder(format, d_users);
    return d_stage ? d_stage(std::move(encoder)) : std::move(encoder);
}

frame_encoder* frame_transmitter::encoder_of(const frame_header& header)
{
    const auto make = [&] {
        const std::optional<link_format> format = format_if_any(header, d_format);
        return format ? encoder_of(*format) : nullptr;
    };
    return d_encoders.get(header, make).get();
}

void frame_transmitter::set_rate(std::optional<int> order,
                                 std::optional<double> code_rate)
{
    if (!d_longest)
        throw std::invalid_argument(
            "only on-air format 2 can change its rate; take the waveform 'packet'");
    frame_header longest = *d_longest;
    longest.order = order.value_or(longest.order);
    longest.rate = header_rate_index(code_rate.value_or(longest.code_rate()));
    const frame_encoder* encoder = encoder_of(longest);
    // Making the format again throws, and says what is wrong with it.
    d_content_bytes = encoder ? encoder->content_bytes()
                              : encoder_of(format_of(longest, d_format))->content_bytes();
    d_longest = longest;
}

/// The fewest rows that hold every user's content.
int frame_transmitter::rows_for(const frame_contents& contents)
{
    frame_header header = d_longest.value_or(frame_header());
    int too_few = d_alone ? 0 : header.rows - 1, enough = header.rows;
    while (enough - too_few > 1) {
        header.rows = (too_few + enough + 1) / 2;
        const frame_encoder* encoder = encoder_of(header);
        const bool fits =
            encoder && std::ranges::equal(contents, encoder->content_bytes(),
                                          [](const auto& content, size_t room) {
                                              return !content || content->size() <= room;
                                          });
        (fits ? enough : too_few) = header.rows;
    }
    return enough;
}

size_t frame_transmitter::modulate(frame_contents contents, output_planes samples)
{
    const waveform_settings& s = frame().settings();
    const size_t K = s.carriers, symbol = frame().symbol_samples();
    frame_encoder* encoder = d_fixed.get();
    size_t length = frame().frame_samples();
    std::vector<float> signs;
    if (d_longest) {
        frame_header header = *d_longest;
        header.rows = rows_for(contents);
        encoder = encoder_of(header);
        header.sequence = d_alone ? d_sequence : 0;
        d_sequence = (d_sequence + 1) % frame_header::sequence_numbers;
        signs = d_chips.signs(header);
        length = symbols_on_air(s, header.rows) * symbol;
    }
    for (size_t user = 0; user < contents.size(); ++user)
        if (auto& content = contents[user])
            content->resize(encoder->content_bytes()[user]);

    std::vector<cfloat> chips(signs.size());
    encoder->encode(contents, [&](size_t channel, std::span<const cfloat> symbols) {
        cfloat* out = samples[channel];
        if (symbols.empty()) {
            std::fill_n(out, length, 0);
            return;
        }
        for (size_t at = 0; at < chips.size(); at += K)
            kernels::weigh(&symbols[(sync_symbols - 1) * K], &signs[at], {&chips[at], K});
        for (const auto part :
             {symbols.first(sync_symbols * K), std::span<const cfloat>(chips),
              symbols.subspan(reserved_symbols(s) * K)}) {
            d_modulator.modulate(part, out);
            out += part.size() / K * symbol;
        }
    });
    return length;
}

sample_array
frame_transmitter::burst(std::span<const frame_contents> frames, size_t lead, size_t tail)
{
    sample_array samples(d_channels, std::vector<cfloat>(lead));
    std::vector<cfloat*> starts(d_channels);
    size_t end = lead;
    for (const frame_contents& contents : frames) {
        for (size_t channel = 0; channel < d_channels; ++channel) {
            samples[channel].resize(end + frame().frame_samples());
            starts[channel] = &samples[channel][end];
        }
        end += modulate(contents, starts);
    }
    for (auto& channel : samples)
        channel.resize(end + tail);
    return samples;
}

} // namespace gr::noncoherent
