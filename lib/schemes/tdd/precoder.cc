// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/tdd/precoder.h"
#include "kernels/vectors.h"
#include "support/bad_samples.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

namespace gr::noncoherent {

namespace {

void scale_to_unit_energy(cfloat* values, size_t count)
{
    const float scale = 1 / std::sqrt(energy(values, count) + 1e-36f);
    std::for_each(values, values + count, [&](cfloat& value) { value *= scale; });
}

} // namespace

tdd_precoder::tdd_precoder(const tdd_format& format,
                           int antennas,
                           const std::string& method)
    : d_antennas(in_range("num_antennas", antennas, 1, max_antennas)),
      d_carriers(format.frame().settings().carriers),
      d_separator(antennas,
                  d_carriers,
                  require_choice("precoder", method, {"mrt", "zf"}) == 0
                      ? separation::mrc
                      : separation_named("zf", antennas, format.num_users())),
      d_calibration(antennas, 1),
      d_known(format.num_users())
{
    for (auto* planes : {&d_uplink, &d_downlink, &d_beams})
        planes->resize(d_known.size(), d_antennas * d_carriers);
}

void tdd_precoder::set_calibration(const std::vector<cfloat>& coefficients)
{
    require(coefficients.empty() || coefficients.size() == d_antennas,
            "calibration must be empty or have a coefficient for each of the " +
                std::to_string(d_antennas) + " antennas, not " +
                std::to_string(coefficients.size()));
    for (const cfloat coefficient : coefficients)
        require_range("the magnitude of a calibration coefficient", std::abs(coefficient),
                      1e-6, 1e6);
    const std::lock_guard lock(d_mutex);
    d_calibration = coefficients;
    d_calibration.resize(d_antennas, 1);
    d_stale = true;
}

void tdd_precoder::set_channel(std::span<const cfloat> uplink)
{
    const size_t size = d_uplink.length();
    require(uplink.size() == d_known.size() * size,
            "a channel must have users x antennas x carriers = " +
                std::to_string(d_known.size() * size) + " values, not " +
                std::to_string(uplink.size()));
    require(std::none_of(uplink.begin(), uplink.end(), is_bad),
            "a channel must be finite");
    const std::lock_guard lock(d_mutex);

    for (size_t user = 0; user < d_known.size(); ++user)
        if (energy(&uplink[user * size], size) > 0) {
            std::copy_n(&uplink[user * size], size, d_uplink[user]);
            scale_to_unit_energy(d_uplink[user], size);
            d_known[user] = d_stale = true;
        }
}

bool tdd_precoder::ready() const { return std::ranges::count(d_known, false) == 0; }

/// The downlink is H^T, so the conjugate of a combiner for H is a precoder for it.
void tdd_precoder::form_beams()
{
    for (size_t user = 0; user < d_known.size(); ++user)
        for (size_t at = 0; at < d_uplink.length(); ++at)
            d_downlink[user][at] = d_uplink[user][at] * d_calibration[at / d_carriers];
    d_separator.set_channel(d_downlink.in(), 0);
    for (size_t user = 0; user < d_known.size(); ++user) {
        d_separator.beam(user, d_beams[user]);
        scale_to_unit_energy(d_beams[user], d_beams.length());
    }
    d_stale = false;
}

class tdd_precoder::array_encoder final : public frame_encoder
{
public:
    array_encoder(tdd_precoder& beams, std::unique_ptr<frame_encoder> users)
        : frame_encoder(beams.d_antennas, users->content_bytes()),
          d_beams(beams),
          d_users(std::move(users))
    {
    }

    void encode(const frame_contents& contents, const symbol_sink& send) override
    {
        d_beams.encode(*d_users, contents, send);
    }

private:
    tdd_precoder& d_beams;
    std::unique_ptr<frame_encoder> d_users;
};

std::unique_ptr<frame_encoder>
tdd_precoder::beamform(std::unique_ptr<frame_encoder> users)
{
    return std::make_unique<array_encoder>(*this, std::move(users));
}

void tdd_precoder::encode(frame_encoder& users,
                          const frame_contents& contents,
                          const frame_encoder::symbol_sink& send)
{
    const std::lock_guard lock(d_mutex);
    if (d_stale)
        form_beams();
    float busiest = 1e-30f;
    for (size_t m = 0; m < d_antennas; ++m) {

        float power = 0;
        for (size_t user = 0; user < contents.size(); ++user)
            if (contents[user])
                power += energy(d_beams[user] + m * d_carriers, d_carriers) / d_carriers;
        busiest = std::max(busiest, power);
    }
    d_frame.resize(d_antennas, 0);
    users.encode(contents, [&](size_t user, std::span<const cfloat> own) {
        if (own.size() > d_frame.length()) { // the first user that is not idle
            d_frame.resize(d_antennas, own.size());
            for (cfloat* plane : d_frame.out())
                std::fill_n(plane, own.size(), 0);
        }
        std::vector<cfloat> symbols(own.begin(), own.end());
        for (cfloat& symbol : symbols)
            symbol *= 1 / std::sqrt(busiest);
        for (size_t m = 0; m < d_antennas; ++m)
            for (size_t at = 0; at < symbols.size(); at += d_carriers)
                kernels::add_products(d_beams[user] + m * d_carriers, &symbols[at],
                                      {d_frame[m] + at, d_carriers});
    });
    for (size_t m = 0; m < d_antennas; ++m)
        send(m, {d_frame[m], d_frame.length()});
}

} // namespace gr::noncoherent
