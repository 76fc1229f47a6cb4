// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ports.h"
#include "schemes/grassmann/search.h"
#include "support/require.h"

#include <gnuradio/noncoherent/grassmann_detector.h>

#include <algorithm>
#include <atomic>
#include <span>

namespace gr::noncoherent {
namespace {

class grassmann_detector_impl final : public grassmann_detector
{
public:
    grassmann_detector_impl(const superposition& users,
                            int antennas,
                            const detection_settings& settings,
                            int window)
        : gr::sync_block("grassmann_detector",
                         complex_ports(antennas, users.length()),
                         io_signature::make(users.users(), users.users(), 1)),
          d_search(users, settings),
          d_length(users.length()),
          d_window(window),
          d_snr_db(settings.snr_db.value_or(std::nan("")))
    {
        if (d_search.estimates())
            set_output_multiple(window);
    }

    double snr_db() const override { return d_snr_db; }

    int work(int count,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        const std::span indices(reinterpret_cast<uint8_t* const*>(outputs.data()),
                                outputs.size());
        for (int done = 0; done < count; done += d_window) {
            const link_level level = d_search.detect(
                advanced(planes_of(inputs), done * d_length),
                std::min(d_window, count - done), advanced(indices, done));
            if (d_search.estimates())
                d_snr_db = level.snr_db;
        }
        return count;
    }

private:
    codeword_search d_search;
    size_t d_length;
    int d_window;
    std::atomic<double> d_snr_db;
};

} // namespace

grassmann_detector::sptr grassmann_detector::make(const superposition& users,
                                                  int num_antennas,
                                                  const detection_settings& settings,
                                                  int window)
{
    require_range("num_antennas", num_antennas, 1, max_antennas);
    require_range("window", window, 16, 65536);
    return gnuradio::make_block_sptr<grassmann_detector_impl>(users, num_antennas,
                                                              settings, window);
}

} // namespace gr::noncoherent
