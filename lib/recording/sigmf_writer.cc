// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/formats.h"
#include "recording/staged_file.h"
#include "recording/timestamp.h"
#include "support/json_file.h"
#include "support/require.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <filesystem>

namespace gr::noncoherent {
namespace {

static_assert(std::endian::native == std::endian::little,
              "samples are written as they are");

/// As many captures as always fit within max_json_bytes, so that what is written can be
/// read back.
constexpr std::size_t max_written_captures = 65536;

class staged_sigmf_writer final : public sigmf_writer
{
public:
    staged_sigmf_writer(const std::string& path,
                        int num_antennas,
                        std::string description)
        : d_path(files(path)[0]),
          d_num_antennas(num_antennas),
          d_description(std::move(description)),
          d_meta(std::make_unique<staged_file>(d_path)),
          d_data(std::make_unique<staged_file>(files(path)[1])),
          d_interleaved(8192 / num_antennas * num_antennas)
    {
    }

    int num_antennas() const override { return d_num_antennas; }
    std::uint64_t position() const override { return d_position; }

    void set_sample_rate(double sample_rate) override
    {
        if (sample_rate != 0)
            require_range("sample_rate", sample_rate, 1, max_recorded_hertz);
        d_sample_rate = sample_rate;
    }

    void new_capture(std::optional<std::int64_t> gap,
                     std::optional<double> frequency,
                     std::optional<timestamp> time) override
    {
        const double limit = max_sample_index / 4.0;
        const double lost = static_cast<double>(d_captures.back().lost);
        if (gap)
            require_range("gap", static_cast<double>(*gap), -limit - lost, limit - lost);
        if (frequency)
            require_range("frequency", *frequency, -max_recorded_hertz,
                          max_recorded_hertz);

        if (d_captures.back().start != d_position) {
            if (d_captures.size() == max_written_captures) { // the samples matter more
                d_unlisted_from = d_unlisted_from.value_or(d_position);
                return;
            }
            const auto last = d_captures.back();
            d_captures.push_back(
                {d_position, last.lost, last.is_counted, last.frequency, {}});
        }
        auto& current = d_captures.back();
        current.lost += gap.value_or(0);
        current.is_counted = current.is_counted && gap;
        if (frequency)
            current.frequency = frequency;
        if (time)
            current.time = time;
    }

    void write(const std::complex<float>* const* antennas, std::size_t count) override
    {
        auto& data = data_file();
        const std::size_t stride = d_num_antennas;
        const std::size_t chunk = d_interleaved.size() / stride;
        try {
            for (std::size_t done = 0; done < count; done += chunk) {
                const std::size_t length = std::min(chunk, count - done);
                auto* out = d_interleaved.data();
                for (std::size_t a = 0; a < stride; a++)
                    for (std::size_t i = 0; i < length; i++)
                        std::memcpy(out + i * stride + a, antennas[a] + done + i,
                                    sizeof *out);
                data.write(
                    {reinterpret_cast<const char*>(out), length * stride * sizeof *out});
            }
        } catch (...) {
            discard(); // a recording with a hole in it must not replace a whole one
            throw;
        }
        d_position += count;
    }

    void commit() override
    {
        auto& data = data_file();
        const auto meta =
            d_meta ? std::move(d_meta) : std::make_unique<staged_file>(d_path);
        meta->write(metadata());
        meta->flush();
        data.flush();
        data.publish();
        meta->publish();
    }

    void discard() override
    {
        d_meta.reset();
        d_data.reset();
    }

private:
    struct capture {
        std::uint64_t start = 0;
        std::int64_t lost = 0;  ///< since the start of the recording
        bool is_counted = true; ///< false from the first gap of unknown length on
        std::optional<double> frequency;
        std::optional<timestamp> time;
    };

    staged_file& data_file()
    {
        if (!d_data)
            refuse_file(d_path, "the recording has been discarded");
        return *d_data;
    }

    std::string metadata() const
    {
        using json = nlohmann::ordered_json;
        json global = {{"core:datatype", "cf32_le"},
                       {"core:version", "1.2.0"},
                       {"core:num_channels", d_num_antennas},
                       {"core:recorder", std::string("gr-noncoherent ") + version()}};
        if (d_sample_rate != 0)
            global["core:sample_rate"] = d_sample_rate;
        if (!d_description.empty())
            global["core:description"] = d_description;

        // A clock at 0 says nothing of the date, and matters only beside later times.
        const bool has_times =
            std::any_of(d_captures.begin(), d_captures.end(), [](const auto& each) {
                return each.time && each.time->since({}) > 0;
            });
        json captures = json::array();
        for (const auto& each : d_captures) {
            if (each.start == d_position && each.start > 0)
                break;
            json entry = {{"core:sample_start", each.start}};
            const auto index = static_cast<std::int64_t>(each.start) + each.lost;
            if (each.is_counted && index >= 0 && (d_captures.size() > 1 || index > 0))
                entry["core:global_index"] = index;
            if (each.frequency)
                entry["core:frequency"] = *each.frequency;
            if (const auto text =
                    has_times && each.time ? format_datetime(*each.time) : std::nullopt)
                entry["core:datetime"] = *text;
            captures.push_back(std::move(entry));
        }
        json annotations = json::array();
        if (d_unlisted_from)
            annotations.push_back(
                {{"core:sample_start", *d_unlisted_from},
                 {"core:comment", "Gaps and retunes from here on are not listed."}});
        const json document = {
            {"global", global}, {"captures", captures}, {"annotations", annotations}};
        return document.dump(2, ' ', false, json::error_handler_t::replace) + "\n";
    }

    std::string d_path;
    int d_num_antennas;
    std::string d_description;
    std::unique_ptr<staged_file> d_meta; ///< staged early, so that a bad path fails early
    std::unique_ptr<staged_file> d_data; ///< empty once discarded
    std::vector<std::complex<float>> d_interleaved;
    std::vector<capture> d_captures{1};
    std::optional<std::uint64_t> d_unlisted_from;
    double d_sample_rate = 0;
    std::uint64_t d_position = 0;
};

} // namespace

std::vector<std::string> sigmf_writer::files(const std::string& path)
{
    const std::string base = sigmf_base(path);
    return {base + sigmf_meta_suffix, base + sigmf_data_suffix};
}

sigmf_writer::sptr sigmf_writer::create(const std::string& path,
                                        int num_antennas,
                                        double sample_rate,
                                        const std::string& description)
{
    require_range("num_antennas", num_antennas, 1, max_antennas);
    require_range("the length of description", description.size(), 0, 65536);
    std::error_code ignored;
    require(!path.empty(), "path must name the recording to write");
    if (path == "-" || path.ends_with('/') || path.ends_with(sigmf_archive_suffix) ||
        path.ends_with(sigmf_collection_suffix) ||
        std::filesystem::is_other(path, ignored))
        refuse_file(path, "a recording is written as two files; name it NAME.sigmf-meta");
    auto writer = std::make_shared<staged_sigmf_writer>(path, num_antennas, description);
    writer->set_sample_rate(sample_rate);
    return writer;
}

} // namespace gr::noncoherent
