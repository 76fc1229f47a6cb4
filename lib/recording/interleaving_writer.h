// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recording/layout.h"
#include "recording/staged_file.h"
#include "support/require.h"

#include <algorithm>
#include <complex>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// The part of a recording_writer that every form shares: the file of samples.
template <typename Interface>
class interleaving_writer : public Interface
{
public:
    interleaving_writer(int num_antennas, sample_type type, double sample_rate)
        : d_num_antennas(in_range("num_antennas", num_antennas, 1, max_antennas)),
          d_type(type),
          d_stored(1 << 16)
    {
        interleaving_writer::set_sample_rate(sample_rate);
    }

    int num_antennas() const override { return d_num_antennas; }
    std::uint64_t position() const override { return d_position; }
    std::uint64_t clipped() const override { return d_clipped; }
    double sample_rate() const override { return d_sample_rate; }

    void set_sample_rate(double sample_rate) override
    {
        if (sample_rate != 0)
            require_range("sample_rate", sample_rate, 1, max_recorded_hertz);
        d_sample_rate = sample_rate;
    }

    void write(const std::complex<float>* const* antennas, std::size_t count) override
    {
        auto& data = data_file();
        const std::size_t stride = d_num_antennas * d_type.bytes();
        const std::size_t chunk = d_stored.size() / stride;
        try {
            for (std::size_t done = 0; done < count; done += chunk) {
                const std::span stored(d_stored.data(),
                                       std::min(chunk, count - done) * stride);
                d_clipped += pack_samples(
                    d_type, {antennas, static_cast<std::size_t>(d_num_antennas)}, done,
                    stored);
                data.write(stored);
            }
        } catch (...) {
            this->discard(); // a recording with a hole in it must not replace a whole one
            throw;
        }
        d_position += count;
    }

    void discard() override { d_data.reset(); }

protected:
    void open(const std::string& path)
    {
        d_data_path = path;
        d_data = std::make_unique<staged_file>(path);
    }

    staged_file& data_file()
    {
        if (!d_data)
            refuse_file(d_data_path, "the recording has been discarded");
        return *d_data;
    }

private:
    int d_num_antennas;
    sample_type d_type;
    std::string d_data_path;
    std::unique_ptr<staged_file> d_data; ///< empty once discarded
    std::vector<char> d_stored;
    double d_sample_rate = 0;
    std::uint64_t d_position = 0, d_clipped = 0;
};

} // namespace gr::noncoherent
