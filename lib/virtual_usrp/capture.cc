// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/capture.h"

#include <nlohmann/json.hpp>

#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <fstream>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

namespace gr::noncoherent::virtual_usrp {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t block_length = 1 << 14;

std::string destination(const settings& args)
{
    return args.capture.empty() ? args.file : args.capture;
}

nlohmann::json read_metadata(const std::string& path)
{
    return nlohmann::json::parse(std::ifstream(sigmf_writer::files(path)[0]), nullptr,
                                 false);
}

bool is_capture(const std::string& path)
{
    const nlohmann::json::json_pointer hardware("/global/core:hw");
    const nlohmann::json metadata = read_metadata(path);
    return metadata.contains(hardware) && metadata[hardware] == product;
}

template <typename Block>
auto rows_of(Block& samples)
{
    std::vector<decltype(samples[0].data())> rows;
    rows.reserve(samples.size());
    for (auto& row : samples)
        rows.push_back(row.data());
    return rows;
}

} // namespace

std::string capture::problem(const settings& args)
{
    const std::string path = destination(args);
    if (path.empty())
        return {};
    const fs::path data = sigmf_writer::files(path)[1];
    std::error_code absent;
    if (!args.file.empty() &&
        fs::equivalent(data, sigmf_writer::files(args.file)[1], absent) &&
        !is_capture(path))
        return "Transmitting would overwrite the recording " + path +
               ": name another file with capture=OUT.sigmf-meta";
    const fs::path folder = fs::absolute(data).parent_path();
    if (access(folder.c_str(), W_OK) != 0)
        return "Cannot write " + path + ": " + std::generic_category().message(errno);
    return {};
}

capture::capture(const settings& args,
                 int channels,
                 std::function<void(const std::string&)> on_failure)
    : d_path(destination(args)), d_channels(channels), d_on_failure(std::move(on_failure))
{
}

template <typename Step>
void capture::attempt(const Step& step)
{
    if (d_path.empty())
        return;
    try {
        step();
    } catch (const std::exception& error) {
        d_path.clear();
        d_writer.reset();
        d_written = 0;
        d_on_failure(error.what());
    }
}

/// A writer cannot go on after its commit, so a new one starts with what was saved.
sigmf_writer& capture::writer()
{
    if (d_writer)
        return *d_writer;
    d_writer = sigmf_writer::create(d_path, d_channels, d_rate);
    if (d_written == 0)
        return *d_writer;

    const auto saved = recording_reader::open({sigmf_writer::files(d_path)[0]});
    const auto& parts = saved->info().captures;
    block samples(d_channels, block::value_type(block_length));
    const auto rows = rows_of(samples);
    for (std::size_t i = 0; i < parts.size() && parts[i].start < d_written; i++) {
        d_writer->new_capture(0, parts[i].frequency);
        const std::uint64_t end =
            i + 1 < parts.size() ? std::min(parts[i + 1].start, d_written) : d_written;
        while (const std::size_t count = saved->read(
                   rows.data(),
                   std::min<std::uint64_t>(block_length, end - saved->position())))
            d_writer->write(rows.data(), count);
    }
    return *d_writer;
}

void capture::begin_burst(double rate, double frequency)
{
    attempt([&] {
        d_rate = rate;
        if (std::exchange(d_frequency, frequency) != frequency)
            writer().new_capture(0, frequency);
        d_bursts.push_back({d_written, 0, {}});
    });
}

void capture::write(const block& samples)
{
    attempt([&] {
        writer().write(rows_of(samples).data(), samples[0].size());
        d_written += samples[0].size();
    });
}

void capture::end_burst(const std::string& faults)
{
    if (d_path.empty())
        return;
    d_bursts.back().count = d_written - d_bursts.back().start;
    d_bursts.back().faults = faults;
}

void capture::write_silence(std::size_t count)
{
    for (std::size_t done = 0; d_written > 0 && done < count; done += block_length)
        write(block(d_channels, block::value_type(std::min(block_length, count - done))));
}

void capture::cut(std::uint64_t count)
{
    save();
    if (d_written == 0)
        return;
    d_written -= std::min(count, d_written - 1); // a recording cannot be empty
    while (d_bursts.back().start >= d_written)
        d_bursts.pop_back();
    if (burst& last = d_bursts.back(); last.start + last.count > d_written) {
        last.count = d_written - last.start;
        last.faults += last.faults.empty() ? "cut off" : "; cut off";
    }
    attempt([&] { writer(); });
}

void capture::save()
{
    if (!d_writer)
        return;
    attempt([&] {
        std::exchange(d_writer, nullptr)->commit();
        annotate();
    });
}

void capture::annotate() const
{
    nlohmann::json metadata = read_metadata(d_path);
    metadata["global"]["core:hw"] = product;
    for (const burst& b : d_bursts) {
        nlohmann::json note{{"core:sample_start", b.start},
                            {"core:sample_count", b.count},
                            {"core:label", "burst"}};
        if (!b.faults.empty())
            note["core:comment"] = b.faults;
        metadata["annotations"].push_back(std::move(note));
    }
    const std::string path = sigmf_writer::files(d_path)[0];
    const std::string draft = path + ".annotated";
    std::ofstream file(draft);
    file << metadata.dump(2) << '\n';
    file.close();
    if (!file) {
        const int cause = errno;
        unlink(draft.c_str());
        throw std::system_error(cause, std::generic_category(), "Cannot write " + path);
    }
    fs::rename(draft, path);
}

} // namespace gr::noncoherent::virtual_usrp
