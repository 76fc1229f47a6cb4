// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recording/hash_check.h"
#include "recording/input_file.h"
#include "recording/sample_type.h"

#include <gnuradio/noncoherent/recording.h>

#include <complex>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

/// Each format's parser only says where the samples are. One reader then streams them.
namespace gr::noncoherent {

inline constexpr double max_recorded_hertz =
    1e12; ///< SigMF's bound on rate and frequency
inline constexpr std::int64_t max_sample_index = std::int64_t{1} << 62;

/// Fetches samples that only a library can find in their file.
class sample_decoder
{
public:
    virtual ~sample_decoder() = default;

    /// Fills `stored` with interleaved samples of the track's type, from `position` on.
    virtual void read(std::uint64_t position, std::span<char> stored) = 0;
};

/// Interleaved channels in one file.
struct track {
    /// Samples that follow each other in the file.
    struct extent {
        std::uint64_t start;  ///< position of the first, in the track
        std::uint64_t offset; ///< in bytes from the start of `data`
    };

    track(file_range where, sample_type stored_as, int num_channels)
        : data(std::move(where)), type(stored_as), channels(num_channels)
    {
    }

    /// Bytes of one sample of every channel.
    std::size_t stride() const { return type.bytes() * channels; }

    /// Appends the whole samples among `bytes` from `offset`, as far as `data` has them.
    /// Returns the number of bytes left over.
    std::uint64_t append(std::uint64_t offset, std::uint64_t bytes);

    /// The warning for `bytes` left over at the end.
    std::string truncation_warning(std::uint64_t bytes) const;

    /// The warning for `present` bytes that are read, where a header counts fewer.
    std::string miscount_warning(std::uint64_t counted, std::uint64_t present) const;

    file_range data;
    sample_type type;
    int channels;
    std::vector<extent> extents;
    std::uint64_t samples = 0;
    bool type_is_assumed = false; ///< cf32_le, which the samples have yet to confirm
    std::uint64_t unskipped = 0;  ///< bytes at the start of a pipe that are no samples
    std::shared_ptr<sample_decoder> decoder; ///< in place of `extents`
    std::optional<hash_check> hash;

    /// Gives I and Q from a converted pair that is something else, such as polar.
    std::complex<float> (*restore)(std::complex<float>) = nullptr;
};

/// A recording: its tracks in antenna order, and what is known about them. Parsers leave
/// `info`'s datatype, samples and frequency to finish().
struct recording_layout {
    std::vector<track> tracks;
    recording_info info;

    /// Adds a track, up to max_antennas channels in all.
    void add(track next);

    /// Adds a track of the `bytes` from `offset` on that a header counts, with a warning
    /// if its file ends before they do.
    void add_counted(track next, std::uint64_t offset, std::uint64_t bytes);

    /// Adds another recording's channels after these.
    void add(recording_layout other);

    /// Appends `capture` if it is the first, or has a gap or a new frequency.
    void add(const recording_capture& capture);

    /// Describes a recording that is one capture. A `time` of 0 means that it has none.
    void set_start(timestamp time, std::optional<double> frequency);

    /// Sets the rate to the one given, or else to the one that the file `name` states.
    void set_rate(const std::string& name, std::optional<double> stated, double given);

    /// Cuts all tracks to the shortest, and completes `info`.
    void finish();
};

/// The start of the layout of a recording that is one file.
recording_layout layout_of(const file_range& file, const std::string& form);

/// A header's rate or frequency, unless it is 0, which means unknown, or out of range.
std::optional<double> stated_hertz(std::optional<double> value);

/// Which way round an array holds a recording.
struct array_axes {
    std::uint64_t antennas, samples;
    std::size_t sample_axis; ///< its place in the shape
    bool antennas_first;     ///< whether their axis comes before that one
};

/// The antennas are along the axis of length `antennas`, or else the shorter one. Axes of
/// length 1 do not count. `name` is for errors.
array_axes choose_axes(const std::string& name,
                       const std::vector<std::uint64_t>& shape,
                       int antennas,
                       std::vector<std::string>& warnings);

/// Throws unless a reader can seek to `sample`.
void require_position(const std::string& name,
                      const recording_info& info,
                      std::uint64_t sample);

/// `seconds` as a whole number of samples, saturating at max_sample_index.
std::int64_t to_samples(double seconds, double sample_rate);

} // namespace gr::noncoherent
