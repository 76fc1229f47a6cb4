// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/interleaving_writer.h"

#include <boost/algorithm/string/predicate.hpp>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

bool names_bare_samples(const std::string& path)
{
    return is_stream(path) || boost::iends_with(path, ".cf32") ||
           boost::iends_with(path, ".ci16") || boost::iends_with(path, ".npy");
}

/// Samples with no metadata: alone, or after a NumPy header.
class bare_writer final : public interleaving_writer<recording_writer>
{
public:
    bare_writer(const std::string& path, int num_antennas, double sample_rate)
        : interleaving_writer(num_antennas,
                              boost::iends_with(path, ".ci16") ? sample_type{'i', 2}
                                                               : sample_type{},
                              sample_rate),
          d_is_npy(boost::iends_with(path, ".npy"))
    {
        require(!d_is_npy || !is_stream(path),
                path + ": a pipe cannot carry a NumPy file");
        open(path);
        if (d_is_npy)
            data_file().write(numpy_header());
    }

    void new_capture(std::optional<std::int64_t>,
                     std::optional<double>,
                     std::optional<timestamp>) override
    {
    }

    void commit() override
    {
        if (d_is_npy)
            data_file().rewrite_start(numpy_header());
        data_file().flush();
        data_file().publish();
    }

private:
    /// Always 128 bytes. In Fortran order, (antennas, samples) is interleaved.
    std::string numpy_header()
    {
        using namespace std::string_literals;
        std::string text = "\x93NUMPY\x01\x00\x76\x00"s +
                           "{'descr': '<c8', 'fortran_order': True, 'shape': (" +
                           std::to_string(num_antennas()) + ", " +
                           std::to_string(position()) + "), }";
        text.resize(127, ' ');
        return text + "\n";
    }

    bool d_is_npy;
};

} // namespace

std::vector<std::string> recording_writer::files(const std::string& path)
{
    return names_bare_samples(path) ? std::vector{path} : sigmf_writer::files(path);
}

recording_writer::sptr recording_writer::create(const std::string& path,
                                                int num_antennas,
                                                const writer_options& options)
{
    if (!names_bare_samples(path))
        return sigmf_writer::create(path, num_antennas, options);
    require(!options.live, path + ": a live recording is SigMF; name it NAME.sigmf-meta");
    return std::make_shared<bare_writer>(path, num_antennas, options.sample_rate);
}

} // namespace gr::noncoherent
