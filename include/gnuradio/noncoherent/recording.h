// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/api.h>

#include <complex>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

/// Reading and writing multi-antenna recordings. docs/recordings.md lists the forms and
/// their limits. Sample counts and positions are per antenna.
namespace gr::noncoherent {

/// A time as UHD's rx_time tag holds it: whole seconds, and a fraction in [0, 1).
struct NONCOHERENT_API timestamp {
    std::uint64_t seconds = 0;
    double fraction = 0;

    /// This time, `offset` seconds later. Saturates at 0 and at 2^62 seconds.
    timestamp plus(double offset) const;

    /// Seconds from `earlier` to this time.
    double since(const timestamp& earlier) const;
};

/// What a file may not say about itself. Empty and 0 mean "not given".
struct recording_options {
    /// A complex SigMF datatype such as "ci16_le". Raw files default to the type
    /// that their suffix names, or else to cf32_le.
    std::string format;
    /// Antennas in all the files together. Raw files default to one each.
    int num_antennas = 0;
    /// Samples per second. Overrides the recording's own rate, with a warning.
    double sample_rate = 0;
    /// Of the antennas in a raw file: "interleaved" (the default), or "planar" for one
    /// after another.
    std::string layout{};
    /// The array to read from a MATLAB file, such as "iq" or "run.iq".
    std::string variable{};
    /// Bytes to pass over at the start of each raw file.
    std::uint64_t skip_bytes = 0;
    /// With either of these, the reader gives the signal that lies `signal_offset` Hz
    /// from the centre, at `signal_rate` samples per second, as signal_tuner does. Its
    /// info() and positions are then those of that signal.
    double signal_rate = 0;
    double signal_offset = 0;
    /// The share of the signal's rate that must pass unchanged, from 0.5 to 1.
    double signal_bandwidth = 0.8;
};

/// A run of samples taken without a break and at one frequency.
struct recording_capture {
    /// The position of its first sample in the recording.
    std::uint64_t start = 0;
    /// Samples lost just before it: 0 for the first capture and for a plain retune,
    /// negative where the recorder's clock was set back.
    std::int64_t gap = 0;
    /// The time of its first sample. Counts from 0 if the recording has no clock, and
    /// at one sample per second if it has no sample rate.
    timestamp time;
    /// Centre frequency in Hz.
    std::optional<double> frequency;
};

struct recording_info {
    /// "sigmf", "sigmf-collection", "sigmf-archive", "raw", "compressed-raw",
    /// "file-meta", "npy", "wav", "mat", "text", "kraken", "sdriq", "iq-tar" or "blue".
    /// This and `datatype` describe the first file, if the files differ.
    std::string form;
    /// How samples are stored, as a SigMF datatype.
    std::string datatype;
    int num_antennas = 0;
    /// At least 1. Unknown for a pipe, which also cannot seek.
    std::optional<std::uint64_t> samples;
    /// Samples per second.
    std::optional<double> sample_rate;
    /// Centre frequency of the first capture, in Hz.
    std::optional<double> frequency;
    /// In order of `start`. The first starts at 0; each other has a gap or a retune.
    std::vector<recording_capture> captures;
    /// Every file that is read, metadata included. Standard input is "/dev/stdin".
    std::vector<std::string> files;
    /// What was odd but readable. Reading to the end can add to these.
    std::vector<std::string> warnings;
    /// The first file's core:description or comment. Any character may be in it.
    std::string description;
    /// The first file's noncoherent:link, as JSON, if it has one: how it was sent.
    std::string link;
    /// What it was opened with.
    std::vector<std::string> paths;
    recording_options options;
};

/// Streams a recording of any form as complex floats, in constant memory. Floats keep
/// their value, NaN included; integers are scaled so that full scale is 1.
///
/// Bad input throws std::invalid_argument, whose message names the file and the cause.
/// One thread at a time may use a reader, but any may ask for its position().
class NONCOHERENT_API recording_reader
{
public:
    using sptr = std::shared_ptr<recording_reader>;

    /// Opens one recording, or several whose channels lie side by side. "-" is standard
    /// input. Never waits for a pipe.
    static sptr open(const std::vector<std::string>& paths,
                     const recording_options& options = {});

    virtual ~recording_reader() = default;

    virtual const recording_info& info() const = 0;

    /// Fills `antennas[a][0..count)` for each antenna, reading straight across gaps.
    /// Returns `count`, or fewer at the end of the recording.
    virtual std::size_t read(std::complex<float>* const* antennas, std::size_t count) = 0;

    /// As read(), but returns whatever a pipe has to give within `timeout` seconds. That
    /// may be nothing: at_end() tells an idle pipe from a closed one.
    virtual std::size_t read_some(std::complex<float>* const* antennas,
                                  std::size_t count,
                                  double timeout) = 0;

    virtual bool at_end() const = 0;

    /// The position of the next sample.
    virtual std::uint64_t position() const = 0;

    /// Moves to `sample`, from 0 to info().samples. Throws for a pipe.
    virtual void seek(std::uint64_t sample) = 0;
};

/// What a recording says of itself, and how it is kept.
struct writer_options {
    /// Samples per second; 0 leaves it out of the metadata.
    double sample_rate = 0;
    /// For core:description.
    std::string description{};
    /// A JSON object for noncoherent:link (see noncoherent.sigmf-ext.md); or empty.
    std::string link{};
    /// For SigMF from a radio, whose samples cannot be had again. The recording can be
    /// opened from its first sample on, whatever becomes of the process or the disk. It
    /// grows under its own name, or as NAME.partial while an earlier one has that. The
    /// host's clock dates it, unless the radio's does.
    bool live = false;
};

/// Writes the antennas interleaved, in the form that the output's name asks for. Files
/// grow under temporary names and take their own at commit(), so an earlier recording
/// survives a failed run, and a writer that is dropped without commit() leaves nothing.
///
/// Bad arguments throw std::invalid_argument, and failed writes std::system_error.
class NONCOHERENT_API recording_writer
{
public:
    using sptr = std::shared_ptr<recording_writer>;

    /// A `path` that ends in .cf32 or .ci16 gets bare little-endian samples, and one in
    /// .npy an array of (antennas, samples). "-" (standard output), a FIFO or a device
    /// gets bare cf32. None of those keeps metadata. Any other path is SigMF.
    static sptr
    create(const std::string& path, int num_antennas, const writer_options& options = {});

    /// The files that `path` stands for, the one to name it by first.
    static std::vector<std::string> files(const std::string& path);

    virtual ~recording_writer() = default;

    virtual int num_antennas() const = 0;

    /// Samples written so far.
    virtual std::uint64_t position() const = 0;

    /// Values of I or Q so far that were beyond the full scale of an integer type.
    virtual std::uint64_t clipped() const = 0;

    /// Samples per second, or 0.
    virtual double sample_rate() const = 0;

    /// For a rate that is only known once samples flow: 0, or from 1 to 1e12.
    virtual void set_sample_rate(double sample_rate) = 0;

    /// Starts a capture at the next sample, after `gap` lost samples (empty: an unknown
    /// number). An empty `frequency` (Hz) keeps the last one. Calls at one position
    /// combine; at position 0 they describe the first capture. After 65,536 captures, an
    /// annotation marks where the list stops.
    virtual void new_capture(std::optional<std::int64_t> gap,
                             std::optional<double> frequency = {},
                             std::optional<timestamp> time = {}) = 0;

    /// Appends `antennas[a][0..count)` for each antenna.
    virtual void write(const std::complex<float>* const* antennas, std::size_t count) = 0;

    /// Gives the files their names. Throws if any write has failed. Writing may go on:
    /// samples then join the named file, and the next commit() adds their captures.
    virtual void commit() = 0;

    /// Ends writing, and removes the files unless they are committed or live.
    virtual void discard() = 0;
};

/// A recording_writer of cf32_le SigMF, whatever the name.
class NONCOHERENT_API sigmf_writer : public recording_writer
{
public:
    using sptr = std::shared_ptr<sigmf_writer>;

    /// `path` is the meta file, the data file or their base name. A `sample_rate` of 0
    /// is left out of the metadata.
    static sptr create(const std::string& path,
                       int num_antennas,
                       double sample_rate = 0,
                       const std::string& description = "");
    static sptr
    create(const std::string& path, int num_antennas, const writer_options& options);

    /// The meta file and the data file that `path` stands for.
    static std::vector<std::string> files(const std::string& path);
};

} // namespace gr::noncoherent
