// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recording/layout.h"

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// One parser per format. Each takes the options that concern its own files only.
/// A format is recognised by `head`, which is file_range::head().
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

/// The path of `entry`, which the metadata at `path` names. Metadata cannot lead out of
/// its own folder: an absolute path is the writer's, and only its last part still holds.
/// Errors start with `name`.
std::string
beside(const std::string& name, const std::string& path, const std::string& entry);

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

bool is_zip(std::string_view head);
bool is_tar(std::string_view head);

/// SigMF or iq-tar, in a tar or zip file.
recording_layout parse_archive(const file_range& file, const recording_options& options);

/// The XML file of a Rohde & Schwarz iq-tar, which is at `path`.
bool is_iq_tar_parameters(const file_range& file);
recording_layout
parse_iq_tar(const std::string& path, const file_finder& find, double sample_rate);

bool is_npy(std::string_view head);
recording_layout parse_npy(const file_range& file, const recording_options& options);

/// WAV, RF64, BW64 or W64.
bool is_wav(std::string_view head);
recording_layout parse_wav(const file_range& file, const recording_options& options);

bool is_mat(std::string_view head);
recording_layout parse_mat(const file_range& file, const recording_options& options);

bool is_kraken(std::string_view head);
recording_layout parse_kraken(const file_range& file, const recording_options& options);

bool is_sdriq(std::string_view head);
recording_layout parse_sdriq(const file_range& file, const recording_options& options);

bool is_blue(std::string_view head);
recording_layout parse_blue(const file_range& file, const recording_options& options);

/// Whether `file` is lines of text that have numbers in them.
bool is_table(const file_range& file);
recording_layout parse_table(const file_range& file, const recording_options& options);

/// GNU Radio's File Meta Sink.
bool is_file_meta(std::string_view head);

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
