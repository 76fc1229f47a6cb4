// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/formats.h"
#include "recording/interleaving_writer.h"
#include "recording/staged_file.h"
#include "recording/timestamp.h"
#include "support/json_file.h"
#include "support/require.h"

#include <algorithm>
#include <chrono>
#include <complex>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// As many captures as always fit within max_json_bytes, so that what is written can be
/// read back.
constexpr std::size_t max_written_captures = 65536;

/// The version of the SigMF extension that noncoherent.sigmf-ext.md specifies.
constexpr const char* extension_version = "1.0.0";

/// A radio's clock counts from when it was switched on, unless it has been set. No radio
/// has been on since 2000, and none that was set shows an earlier date.
bool is_date(const timestamp& time) { return time.seconds >= 946684800; }

/// `path`'s base name if no recording has it, or else the first free one of NAME.partial,
/// NAME.partial.2 and so on.
std::string free_base(const std::string& path)
{
    const std::string own = sigmf_base(path);
    std::string base = own;
    std::error_code absent;
    for (int number = 1; std::filesystem::exists(base + sigmf_meta_suffix, absent) ||
                         std::filesystem::exists(base + sigmf_data_suffix, absent);
         number++)
        base = own + ".partial" + (number > 1 ? "." + std::to_string(number) : "");
    return base;
}

class staged_sigmf_writer final : public interleaving_writer<sigmf_writer>
{
public:
    staged_sigmf_writer(const std::string& path,
                        int num_antennas,
                        const writer_options& options)
        : interleaving_writer(num_antennas, {}, options.sample_rate),
          d_path(files(path)[0]),
          d_options(options),
          d_meta(std::make_unique<staged_file>(d_path))
    {
        open(files(path)[1]);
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

        if (d_captures.back().start != position()) {
            if (d_captures.size() == max_written_captures) { // the samples matter more
                d_unlisted_from = d_unlisted_from.value_or(position());
                return;
            }
            const auto last = d_captures.back();
            d_captures.push_back(
                {position(), last.lost, last.is_counted, last.frequency, {}});
        }
        d_unsaved = true;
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
        try {
            interleaving_writer::write(antennas, count);
            if (d_options.live && position() > 0)
                keep_readable();
        } catch (const std::system_error& failure) {
            if (d_live_base.empty())
                throw;
            throw std::system_error(failure.code(),
                                    d_live_base + sigmf_data_suffix +
                                        " keeps the samples so far, but cannot grow");
        }
    }

    void commit() override
    {
        auto& data = data_file();
        const auto meta = staged_metadata(d_path);
        data.flush();
        data.publish();
        meta->publish();
        if (!d_live_base.empty() && d_live_base != sigmf_base(d_path))
            std::filesystem::remove(d_live_base + sigmf_meta_suffix);
        if (d_options.live)
            d_live_base = sigmf_base(d_path);
    }

    void discard() override
    {
        d_meta.reset();
        interleaving_writer::discard();
    }

private:
    struct capture {
        std::uint64_t start = 0;
        std::int64_t lost = 0;  ///< since the start of the recording
        bool is_counted = true; ///< false from the first gap of unknown length on
        std::optional<double> frequency;
        std::optional<timestamp> time;
    };

    std::unique_ptr<staged_file> staged_metadata(const std::string& path)
    {
        d_meta.reset();
        auto meta = std::make_unique<staged_file>(path);
        meta->write(metadata());
        meta->flush();
        return meta;
    }

    /// Shows the files at the first samples, and then keeps their captures up to date:
    /// once a second at most, and less often as the list grows and costs more to write.
    void keep_readable()
    {
        using namespace std::chrono;
        const auto now = steady_clock::now();
        if (d_live_base.empty()) {
            const duration<double> since_1970 = system_clock::now().time_since_epoch();
            d_host_date = timestamp{}.plus(since_1970.count());
            const std::string base = free_base(d_path);
            const auto meta = staged_metadata(base + sigmf_meta_suffix);
            data_file().keep_as(base + sigmf_data_suffix);
            meta->publish();
            d_live_base = base;
        } else if (d_unsaved && now - d_saved > milliseconds(1000 + d_captures.size())) {
            staged_metadata(d_live_base + sigmf_meta_suffix)->publish();
        } else {
            return;
        }
        d_saved = now;
        d_unsaved =
            d_captures.back().start == position(); // not listed until it has samples
    }

    std::string metadata() const
    {
        using json = nlohmann::ordered_json;
        json global = {{"core:datatype", "cf32_le"},
                       {"core:version", "1.2.0"},
                       {"core:num_channels", num_antennas()},
                       {"core:recorder", std::string("gr-noncoherent ") + version()}};
        if (sample_rate() != 0)
            global["core:sample_rate"] = sample_rate();
        if (!d_options.description.empty())
            global["core:description"] = d_options.description;
        bool extended = !d_options.link.empty();
        if (extended)
            global["noncoherent:link"] = json::parse(d_options.link);

        // A clock at 0 says nothing, and matters only beside later times.
        const bool has_times =
            std::any_of(d_captures.begin(), d_captures.end(), [](const auto& each) {
                return each.time && each.time->since({}) > 0;
            });
        json captures = json::array();
        for (const auto& each : d_captures) {
            if (each.start == position() && each.start > 0)
                break;
            json entry = {{"core:sample_start", each.start}};
            const auto index = static_cast<std::int64_t>(each.start) + each.lost;
            if (each.is_counted && index >= 0 && (d_captures.size() > 1 || index > 0))
                entry["core:global_index"] = index;
            if (each.frequency)
                entry["core:frequency"] = *each.frequency;
            std::optional<timestamp> date = each.start == 0 ? d_host_date : std::nullopt;
            if (each.time && is_date(*each.time)) {
                date = each.time;
            } else if (each.time && has_times) {
                entry["noncoherent:radio_time"] = each.time->since({});
                extended = true;
            }
            if (const auto text = date ? format_datetime(*date) : std::nullopt)
                entry["core:datetime"] = *text;
            captures.push_back(std::move(entry));
        }
        if (extended)
            global["core:extensions"].push_back({{"name", "noncoherent"},
                                                 {"version", extension_version},
                                                 {"optional", true}});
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
    writer_options d_options;
    std::unique_ptr<staged_file> d_meta; ///< staged early, so that a bad path fails early
    std::vector<capture> d_captures{1};
    std::optional<std::uint64_t> d_unlisted_from;

    std::string d_live_base; ///< the name of a live recording, once it has one
    std::optional<timestamp> d_host_date;
    std::chrono::steady_clock::time_point d_saved;
    bool d_unsaved = false;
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
    return create(path, num_antennas, writer_options{sample_rate, description});
}

sigmf_writer::sptr sigmf_writer::create(const std::string& path,
                                        int num_antennas,
                                        const writer_options& options)
{
    require_range("the length of description", options.description.size(), 0, 65536);
    require_range("the length of link", options.link.size(), 0, 65536);
    require(options.link.empty() || parse_json("link", options.link).is_object(),
            "link must be a JSON object");
    require(!path.empty(), "path must name the recording to write");
    if (path.ends_with('/') || path.ends_with(sigmf_archive_suffix) ||
        path.ends_with(sigmf_collection_suffix) || is_stream(path) ||
        std::ranges::any_of(files(path), is_stream))
        refuse_file(path, "a recording is written as two files; name it NAME.sigmf-meta");
    return std::make_shared<staged_sigmf_writer>(path, num_antennas, options);
}

} // namespace gr::noncoherent
