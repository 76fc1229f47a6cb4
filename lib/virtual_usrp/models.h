// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <map>
#include <vector>

/// What particular radios do that can catch a program out.
namespace gr::noncoherent::virtual_usrp {

/// The master clock that a B210 chooses for itself: the rate times the largest power of
/// two, up to 128, that its converters allow. Two channels share their 61.44 MHz. Throws
/// uhd::value_error if even the rate itself is too much.
double b210_master_clock(double rate, std::size_t channels);

/// A B210 runs one channel or two, in both directions alike. Throws uhd::runtime_error
/// for streamers that would have two in one direction and one in the other.
void require_b210_duplex(std::size_t one_way, std::size_t other_way);

/// A B210 calibrates its transmitter's carrier leakage and image whenever a streamer is
/// made, and after a tune of more than 100 MHz, at the gains that it has just then.
class b210_calibration
{
public:
    void set_gain(int port, double db) { d_gains[port] = db; }
    void tune(double frequency);
    void run() { d_gains_then = d_gains; }

    /// Whether the port's gain has been raised since.
    bool is_stale(int port) const { return d_gains.at(port) > d_gains_then.at(port); }

private:
    std::map<int, double> d_gains, d_gains_then;
    double d_frequency = 0; ///< of the last tune that calibrated
};

/// The response of an N310's down-converter, as symmetric taps at the output rate. It
/// divides by two in up to three flat half-band filters, and leaves the rest of
/// `decimation` to a fourth-order CIC filter, whose droop nothing corrects.
std::vector<float> decimator_response(int decimation);

} // namespace gr::noncoherent::virtual_usrp
