// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recording/layout.h"

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// One parser per format. Each takes the options that concern its own files only.
namespace gr::noncoherent {

inline const std::string sigmf_meta_suffix = ".sigmf-meta";
inline const std::string sigmf_data_suffix = ".sigmf-data";
inline const std::string sigmf_collection_suffix = ".sigmf-collection";
inline const std::string sigmf_archive_suffix = ".sigmf";

/// `path` without the suffix of a SigMF meta or data file.
std::string sigmf_base(const std::string& path);

/// Looks a path up on disk or in an archive. Empty if no regular file has it.
using file_finder = std::function<std::optional<file_range>(const std::string&)>;

/// The file_finder for the disk.
std::optional<file_range> find_on_disk(const std::string& path);

/// Finds the recordings that `paths` name, and lays them side by side.
recording_layout locate_recording(const std::vector<std::string>& paths,
                                  const recording_options& options);

recording_layout
parse_sigmf(const std::string& meta_path, const file_finder& find, double sample_rate);

recording_layout parse_sigmf_collection(const std::string& path,
                                        const file_finder& find,
                                        double sample_rate);

/// Whether the metadata at `meta_path` is readable and has `file_name` as core:dataset.
bool sigmf_describes(const std::string& meta_path, const std::string& file_name);

/// Whether `file` starts as gzip, xz, zstd or bzip2 data does.
bool is_compressed(const file_range& file);

/// The content of such a file, in a spool. A truncated one gives what it has.
file_range decompressed(const file_range& file, std::vector<std::string>& warnings);

bool is_zip(const file_range& file);
bool is_tar(const file_range& file);
recording_layout parse_sigmf_archive(const file_range& file, double sample_rate);

bool is_npy(const file_range& file);
recording_layout parse_npy(const file_range& file, const recording_options& options);

/// WAV, RF64 or W64.
bool is_wav(const file_range& file);
recording_layout parse_wav(const file_range& file, const recording_options& options);

bool is_mat(const file_range& file);
recording_layout parse_mat(const file_range& file, const recording_options& options);

/// Whether `file` starts with lines of text that have numbers in them.
bool is_table(const file_range& file);
recording_layout parse_table(const file_range& file, const recording_options& options);

/// Whether `file` starts with a header of GNU Radio's File Meta Sink.
bool is_file_meta(const file_range& file);

/// `headers` is `data` itself if they are inline.
recording_layout parse_file_meta(const file_range& headers,
                                 const file_range& data,
                                 const recording_options& options);

/// The suffix of `path` may name the type.
recording_layout parse_raw(const std::string& path,
                           const file_range& file,
                           const recording_options& options);

/// Throws if `head` starts a kind of file that is not bare samples.
void refuse_containers(const std::string& name, std::string_view head);

/// Throws, saying what `bytes` look like, if they are implausible as cf32_le. Returns
/// false if they hold too few finite, non-zero values to tell.
bool confirm_cf32(const std::string& name, std::string_view bytes);

/// `capture` behind a tuner, if the options ask for one.
recording_reader::sptr tune_recording(recording_reader::sptr capture,
                                      const recording_options& options);

/// Orders names so that "ch2" comes before "ch10".
bool numeric_less(const std::string& a, const std::string& b);

} // namespace gr::noncoherent
