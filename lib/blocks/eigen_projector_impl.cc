// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "blocks/windows.h"
#include "spatial/eigenbeams.h"

#include <gnuradio/noncoherent/eigen_projector.h>

#include <algorithm>
#include <vector>

namespace gr::noncoherent {
namespace {

io_signature::sptr projector_inputs(int antennas, const window_shape& shape)
{
    std::vector<int> sizes(antennas, sizeof(cfloat) * shape.vlen);
    sizes.push_back(sizeof(cfloat) * shape.covariance_length(antennas));
    return io_signature::makev(antennas + 1, antennas + 1, sizes);
}

/// Works item by item. Whole windows would make the scheduler size the buffer of the
/// large covariance items as if it had to hold a window of them.
class eigen_projector_impl final : public eigen_projector
{
public:
    eigen_projector_impl(int antennas, int modes, const window_shape& shape)
        : gr::block("eigen_projector",
                    projector_inputs(antennas, shape),
                    complex_ports(modes, shape.vlen)),
          d_antennas(antennas),
          d_shape(shape),
          d_beams(shape.subbands, eigenbeam_tracker(antennas, modes))
    {
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(d_telemetry);
    }

    bool start() override
    {
        if (nitems_read(0) == 0) // a new stream starts a new window
            d_left = 0;
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), 1);
        required.back() = d_left == 0 ? 1 : 0;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const size_t items =
            std::min(room, *std::min_element(available.begin(), available.end() - 1));
        size_t done = 0;
        int windows = 0;
        while (done < items && (d_left > 0 || windows < available.back())) {
            if (d_left == 0)
                start_window(planes_of(inputs).back() +
                             windows++ * d_shape.covariance_length(d_antennas));
            const size_t count = std::min(items - done, d_left);
            for (size_t b = 0; b < d_shape.subbands; ++b)
                apply(d_beams[b].filter(), planes_of(inputs).first(d_antennas),
                      d_shape.subband(b, done, count), planes_of(outputs));
            done += count;
            d_left -= count;
        }
        for (cfloat* out : planes_of(outputs))
            zero_bad_samples(out, done * d_shape.vlen);

        forward_tags(*this, done);
        for (size_t n = 0; n < d_antennas; ++n)
            consume(n, done);
        consume(d_antennas, windows);
        return done;
    }

private:
    void start_window(const cfloat* covariances)
    {
        std::vector<double> values, gains, gains_db;
        std::vector<cfloat> weights;
        for (auto& beams : d_beams) {
            beams.update(covariances);
            covariances += d_antennas * d_antennas;
            append(values, beams.eigenvalues());
            append(weights, weights_of(beams.filter()));
            gains.push_back(beams.gain());
            gains_db.push_back(to_db(beams.gain()));
        }
        d_left = d_shape.window;
        message_port_pub(d_telemetry, dictionary()
                                          .add("eigenvalues", values)
                                          .add("weights", weights)
                                          .add("gain", gains)
                                          .add("gain_db", gains_db));
    }

    const pmt::pmt_t d_telemetry = pmt::mp("telemetry");
    size_t d_antennas;
    window_shape d_shape;
    std::vector<eigenbeam_tracker> d_beams;
    size_t d_left = 0; ///< items of the current window
};

} // namespace

eigen_projector::sptr
eigen_projector::make(int num_antennas, int num_modes, int vlen, int window, int subbands)
{
    require_range("num_antennas", num_antennas, 1, max_antennas);
    require_range("num_modes", num_modes, 1, num_antennas);
    return gnuradio::make_block_sptr<eigen_projector_impl>(
        num_antennas, num_modes, window_shape(vlen, window, subbands));
}

} // namespace gr::noncoherent
