// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "recording/pmt_dictionary.h"
#include "recording/scratch_folder.h"
#include "recording/timestamp.h"

#include <pmt/pmt.h>
#include <rapidcheck.h>

#include <bit>
#include <cmath>
#include <complex>
#include <cstdint>
#include <random>
#include <string>
#include <string_view>
#include <vector>

namespace gr::noncoherent {
namespace {

/// Samples per antenna, as the reader and the writer take them.
struct planar_samples {
    planar_samples(int antennas, std::size_t count)
        : rows(antennas, std::vector<std::complex<float>>(count))
    {
    }

    std::vector<std::complex<float>*> from(std::size_t start)
    {
        std::vector<std::complex<float>*> pointers;
        pointers.reserve(rows.size());
        for (auto& row : rows)
            pointers.push_back(row.data() + start);
        return pointers;
    }

    std::vector<std::vector<std::complex<float>>> rows;
};

int drawn_between(int low, int high)
{
    return *rc::gen::resize(100, rc::gen::inRange(low, high + 1));
}

/// Reads to the end in pieces of drawn sizes, then again from a drawn position.
void expect_replay(recording_reader& reader, const planar_samples& expected)
{
    const int count = static_cast<int>(expected.rows[0].size());
    planar_samples got(static_cast<int>(expected.rows.size()), count);
    RC_ASSERT(reader.info().warnings.empty());
    for (const int start : {0, drawn_between(0, count)}) {
        reader.seek(start);
        for (std::size_t at = start; !reader.at_end();)
            at += reader.read(got.from(at).data(), drawn_between(1, count));
        RC_ASSERT(got.rows == expected.rows);
    }
}

} // namespace

TEST_CASE(recording, written_samples_and_captures_read_back)
{
    const scratch_folder folder;
    CPPUNIT_ASSERT(rc::check([&] {
        const int antennas = drawn_between(1, max_antennas);
        const int count = drawn_between(1, 20000 / antennas);
        std::mt19937 random(*rc::gen::arbitrary<unsigned>());
        planar_samples samples(antennas, count);
        for (auto& row : samples.rows)
            for (auto& sample : row)
                sample = {static_cast<float>(random()), -1.0F / (random() | 1)};

        const double rate = drawn_between(1, 200000000);
        const timestamp epoch{1700000000, 0.75};
        const auto writer = sigmf_writer::create(folder.path("a"), antennas, rate);
        std::vector<recording_capture> captures;
        for (std::int64_t at = 0, lost = 0; at < count;) {
            const int gap = at == 0 ? 0 : drawn_between(0, 1000);
            lost += gap;
            const auto time = epoch.plus((at + lost) / rate);
            captures.push_back({static_cast<std::uint64_t>(at), gap, time, 1e9 + at});
            writer->new_capture(gap, 1e9 + at, time);
            const int length = drawn_between(1, static_cast<int>(count - at));
            writer->write(samples.from(at).data(), length);
            at += length;
        }
        writer->commit();

        const auto reader = recording_reader::open({folder.path("a")});
        expect_replay(*reader, samples);
        RC_ASSERT(reader->info().captures.size() == captures.size());
        for (std::size_t i = 0; i < captures.size(); i++) {
            const auto& got = reader->info().captures[i];
            RC_ASSERT(got.start == captures[i].start && got.gap == captures[i].gap);
            RC_ASSERT(*got.frequency == *captures[i].frequency);
            RC_ASSERT(std::abs(got.time.since(captures[i].time)) < 1e-9);
        }
    }));
}

TEST_CASE(recording, integers_of_any_kind_and_split_read_back)
{
    const scratch_folder folder;
    CPPUNIT_ASSERT(rc::check([&] {
        const int bits = *rc::gen::element(8, 16, 32);
        const bool is_signed = drawn_between(0, 1), big_endian = drawn_between(0, 1);
        const int files = drawn_between(1, 4), channels = drawn_between(1, 5);
        const int count = drawn_between(1, 2000);
        std::mt19937 random(*rc::gen::arbitrary<unsigned>());

        std::string bytes;
        const auto append_value = [&] {
            const std::int64_t half = std::int64_t{1} << (bits - 1);
            const auto value = static_cast<std::int64_t>(random() >> (32 - bits)) - half;
            const std::uint64_t word = is_signed ? value : value + half;
            for (int shift = 0; shift < bits; shift += 8)
                bytes +=
                    static_cast<char>(word >> (big_endian ? bits - 8 - shift : shift));
            return static_cast<float>(value) / static_cast<float>(half);
        };
        planar_samples samples(files * channels, count);
        std::vector<std::string> paths;
        for (int file = 0; file < files; file++) {
            bytes.clear();
            for (int i = 0; i < count * channels; i++)
                samples.rows[file * channels + i % channels][i / channels] = {
                    append_value(), append_value()};
            paths.push_back(folder.save(std::to_string(file), bytes));
        }
        const std::string format = std::string(is_signed ? "ci" : "cu") +
                                   std::to_string(bits) + (big_endian ? "_be" : "_le");
        expect_replay(*recording_reader::open(paths, {format, files * channels}),
                      samples);
    }));
}

TEST_CASE(recording, datetimes_read_back)
{
    CPPUNIT_ASSERT_EQUAL(std::string("2000-03-01T00:00:00.000000000Z"),
                         format_datetime({951868799, 0.9999999999}).value_or(""));
    CPPUNIT_ASSERT(!parse_datetime("2023-02-29T00:00:00Z"));
    CPPUNIT_ASSERT(rc::check([] {
        const timestamp time{std::uint64_t{100} * drawn_between(0, 2000000000),
                             drawn_between(0, 999999999) / 1e9};
        const auto parsed = parse_datetime(format_datetime(time).value_or(""));
        RC_ASSERT(parsed && parsed->time.since(time) == 0);
    }));
}

TEST_CASE(recording, pmt_dictionaries_agree_with_gnu_radio)
{
    const pmt::pmt_t others[] = {
        pmt::mp("text"),
        pmt::from_complex(1, 2),
        pmt::list2(pmt::PMT_T, pmt::PMT_NIL),
        pmt::make_vector(2, pmt::from_long(-3)),
        pmt::dict_add(pmt::make_dict(), pmt::mp("key"), pmt::PMT_F),
        pmt::make_u8vector(3, 1),
        pmt::make_s16vector(3, 1),
        pmt::make_s32vector(3, 1),
        pmt::make_u64vector(3, 1),
        pmt::make_f32vector(3, 1),
        pmt::make_f64vector(3, 1),
        pmt::make_c32vector(3, 1),
        pmt::make_c64vector(3, 1),
    };
    auto dictionary = pmt::dict_add(pmt::make_dict(), pmt::mp("rx_freq"), pmt::mp(2.4e9));
    for (const auto& value : others)
        dictionary =
            pmt::dict_add(dictionary, pmt::mp(std::to_string(&value - others)), value);
    const std::string serialised = pmt::serialize_str(dictionary);

    std::string_view bytes = serialised;
    auto entries = take_pmt_dictionary(bytes).value_or(pmt_numbers{});
    CPPUNIT_ASSERT(bytes.empty());
    CPPUNIT_ASSERT(entries["rx_freq"] == std::vector{2.4e9});
    CPPUNIT_ASSERT(entries["3"] == (std::vector{-3.0, -3.0}));
    for (std::size_t length = 0; length < serialised.size(); length++) {
        bytes = {serialised.data(), length};
        CPPUNIT_ASSERT(!take_pmt_dictionary(bytes));
    }
}

} // namespace gr::noncoherent
