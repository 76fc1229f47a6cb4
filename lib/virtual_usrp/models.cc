// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/models.h"

#include <uhd/exception.hpp>

#include <cmath>
#include <sstream>

namespace gr::noncoherent::virtual_usrp {

double b210_master_clock(double rate, std::size_t channels)
{
    if (channels > 2)
        throw uhd::value_error("A B210 has two channels");
    const double fastest = 61.44e6 / channels;
    if (rate > fastest) {
        std::ostringstream text;
        text << "A rate of " << rate / 1e6 << " MS/s exceeds the maximum tick rate of "
             << fastest / 1e6 << " MHz";
        throw uhd::value_error(text.str());
    }
    int multiple = 128;
    while (multiple * rate > fastest)
        multiple /= 2;
    return multiple * rate;
}

void require_b210_duplex(std::size_t one_way, std::size_t other_way)
{
    if (one_way > 0 && other_way > 0 && one_way != other_way)
        throw uhd::runtime_error("A B210 cannot receive on two channels and send on one, "
                                 "nor the reverse");
}

void b210_calibration::tune(double frequency)
{
    if (std::abs(frequency - d_frequency) <= 100e6)
        return;
    d_frequency = frequency;
    run();
}

std::vector<float> decimator_response(int decimation)
{
    int cic = decimation;
    for (int half_bands = 0; half_bands < 3 && cic % 2 == 0; half_bands++)
        cic /= 2;

    constexpr int reach = 16, frequencies = 256;
    std::vector<float> taps(2 * reach + 1);
    for (int k = 0; k < frequencies; k++) {
        const double f = (k + 0.5) / frequencies - 0.5; // of the output rate
        const double angle = M_PI * f / decimation;
        const double gain = std::pow(std::sin(cic * angle) / (cic * std::sin(angle)), 4);
        for (int i = -reach; i <= reach; i++)
            taps[i + reach] += gain * std::cos(2 * M_PI * f * i) / frequencies;
    }
    return taps;
}

} // namespace gr::noncoherent::virtual_usrp
