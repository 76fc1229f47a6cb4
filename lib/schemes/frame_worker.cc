// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/frame_worker.h"
#include "schemes/scheme.h"
#include "spatial/filter.h"
#include "sync/frame_facts.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>
#include <vector>

namespace gr::noncoherent {

sync_options sync_options_of(const receiver_settings& settings)
{
    return {settings.false_alarm_rate, settings.max_carrier_offset, settings.front_end};
}

frame_worker::frame_worker(const link_format& format,
                           size_t antennas,
                           const receiver_settings& settings,
                           shared_memory& memory)
    : d_format(format),
      d_traits(traits_of(format)),
      d_antennas(antennas),
      d_settings(settings),
      d_memory(memory)
{
    if (const auto headerless = as_format_1(format))
        d_format_1 = make_decoder(*headerless, antennas, settings);
    else
        make_decoder(format, antennas, settings); // only to check the settings
}

/// There is none for a frame of another scheme, or of a format that cannot exist or is
/// longer than ours.
std::unique_ptr<frame_decoder>
frame_worker::make_described(const frame_header& header) const
{
    try {
        const link_format format = format_of(header, d_format);
        receiver_settings settings = d_settings;
        std::erase_if(settings.only_users,
                      [&](int user) { return user >= num_users_of(format); });
        if (settings.only_users.empty() && !d_settings.only_users.empty())
            return nullptr;
        return make_decoder(format, d_antennas, settings);
    } catch (const std::invalid_argument&) {
        return nullptr;
    }
}

frame_decoder* frame_worker::decoder_for(std::optional<frame_header> header)
{
    if (!header)
        return d_format_1.get();
    header->sequence = 0;
    return d_format_2.get(*header, [&] { return make_described(*header); }).get();
}

frame_result frame_worker::nobody_heard() const
{
    std::vector<user_result> users;
    for (const int user : chosen_users(d_format, d_settings.only_users))
        users.emplace_back().user = user;
    return frame_result(std::move(users));
}

/// Shannon's limit for each user, and 2 dB more. The preamble's SINR is of the whole
/// sampled band, which adds another; the codes need up to two.
double frame_worker::ample_sinr(const std::optional<frame_header>& header) const
{
    const double bits =
        header ? std::log2(header->order) * header->code_rate() : d_traits.bits;
    return from_db(2) * d_traits.users * (std::exp2(bits) - 1);
}

received_frame
frame_worker::work(located_frame frame, uint64_t number, frame_orders orders)
{
    const waveform& format = waveform_of(d_format);
    if (!d_reader)
        d_reader.emplace(format.settings(), d_antennas, sync_options_of(d_settings));
    d_symbols.resize(d_antennas, format.frame_elements());
    received_frame done;
    done.place = std::move(frame);
    d_reader->load(done.place);
    const bool plain_first =
        d_reader->seems_clear(orders.best_snr ? HUGE_VAL : ample_sinr(done.place.header));
    if (!plain_first)
        done.synced = d_reader->read_cleaned(d_symbols.out());
    if (!done.synced)
        done.synced = d_reader->read_plain(d_symbols.out());
    done.header = done.synced->header;
    decode(d_symbols.in(), number, orders, done);
    if (done.result.ok())
        return done;

    received_frame again;
    if (plain_first)
        again.synced = d_reader->read_cleaned(d_symbols.out());
    else if (done.synced->cleaning.value_or(frame_cleaning()).mild && !orders.hurry)
        again.synced = d_reader->read_plain(d_symbols.out());
    if (!again.synced)
        return done;
    again.header = again.synced->header;
    decode(d_symbols.in(), std::nullopt, orders, again);
    const auto merit = [](const received_frame& tried) {
        return std::pair(std::ranges::count_if(tried.result.users, &user_result::crc_ok),
                         tried.result.snr);
    };
    if (merit(again) < merit(done))
        return done;
    again.place = std::move(done.place);
    return again;
}

received_frame
frame_worker::work(const found_frame& frame, uint64_t number, frame_orders orders)
{
    received_frame done;
    done.facts = frame.facts;
    done.header = header_in(frame.facts);
    decode(frame.symbols, number, orders, done);
    return done;
}

/// @param number  nothing for a frame that has had its turn to learn
void frame_worker::decode(input_planes symbols,
                          std::optional<uint64_t> number,
                          frame_orders orders,
                          received_frame& frame)
{
    frame_decoder* decoder = decoder_for(frame.header);
    if (number && decoder && decoder->learns()) {
        d_memory.turns.wait_for_turn(*number);
        const int details = frame.header ? frame.header->details : -1;
        if (std::exchange(d_memory.details, details) != details)
            d_memory.learnt.reset(); // the users may be others
        decoder->learn(d_memory.learnt);
    }
    if (number)
        d_memory.turns.pass(*number);

    frame.hurried = orders.hurry;
    frame.result = decoder ? decoder->decode(symbols, orders.hurry) : nobody_heard();
    const frame_result& result = frame.result;
    dictionary report;
    report.add("crc_ok", result.ok())
        .add("snr_db", to_db(result.snr))
        .add("iterations", result.iterations)
        .add("heard", result.each(&user_result::heard))
        .add("decoded", result.each(&user_result::crc_ok))
        .add("user_snr_db", to_db(result.each(&user_result::snr)))
        .add("user_iterations", result.each(&user_result::iterations));
    if (decoder)
        decoder->describe(result, report);
    // The eigen scheme's order 16 is a frame of tdd, whose "iterations" is a vector.
    if (frame.header && frame.header->scheme == 0)
        report.add("iterations", result.iterations);
    frame.report = report;

    if (orders.picture)
        draw(symbols, decoder, frame);
    if (orders.channel && decoder)
        frame.channel = decoder->latest_channel();
}

void frame_worker::draw(input_planes symbols,
                        const frame_decoder* decoder,
                        received_frame& frame) const
{
    const waveform& format = waveform_of(d_format);
    const size_t elements = format.frame_elements();
    dictionary picture;
    picture.add("iterations", frame.result.iterations)
        .add("level_db", to_db(mean_powers(symbols, elements)));
    if (!pmt::dict_has_key(frame.report, pmt::mp("eigenvalues"))) {
        auto values = eigenvalues(mean_covariance(symbols, {0, elements}));
        values.resize(std::min(values.size(), max_dimensions));
        picture.add("eigenvalues", values);
    }
    if (decoder)
        decoder->draw(symbols, picture);
    frame.drawing = picture;
    stream_view{symbols, 0, static_cast<int64_t>(elements)}.copy(
        0, sync_symbols * format.settings().carriers, frame.preamble);
}

} // namespace gr::noncoherent
