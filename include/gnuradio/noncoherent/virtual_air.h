// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/api.h>
#include <gnuradio/noncoherent/channel_settings.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// Levels refer to one antenna that sends at transmit_amplitude and `reference_gain`,
/// with no path loss. Subcarriers are those of the default waveform.
struct air_settings {
    double snr_db = 20; ///< per antenna and per used subcarrier

    /// Every receiver hears its own of each, on whatever frequency it is tuned to.
    std::vector<emitter> interferers{};

    /// Each pair of radios draws its rays from these, turned by the sender's angle.
    std::vector<cluster> paths = room("indoor");
    double doppler = 0;    ///< of those rays, in subcarriers
    bool unscaled = false; ///< as in channel_settings

    double reference_gain = 0;    ///< a transmit gain, in dB
    double dropout_length = 0.02; ///< seconds

    /// Time advances only while every receiving radio waits for samples, so that no
    /// result depends on the host's speed.
    bool lock_step = false;

    /// Time runs no faster than the wall clock. The default is the opposite of lock_step.
    std::optional<bool> paced{};

    int radios = 0; ///< time starts once this many are open
    std::uint64_t seed = 0;

    /// It starts as after hold_at(0), so that changes can be planned first.
    bool held = false;

    /// Either may stand in place of `doppler`, and also moves each interferer that has no
    /// motion of its own. Hertz, km/h and a profile's seconds are converted at the sample
    /// rate and the frequency that each receiver is tuned to.
    double doppler_hz = 0;
    double speed_kmh = 0;
};

/// A radio on the air. This is the simulator's truth, which the radios do not know.
struct air_radio {
    std::string name;
    double ppm;
    double delay; ///< samples, in each direction
    double loss_db;
    std::optional<double> rx_frequency; ///< Hz; none until it receives
    std::optional<double> tx_frequency; ///< none until it sends
    double tx_gain;                     ///< dB, of its first channel
    std::uint64_t late;                 ///< packets that it has dropped
    std::uint64_t clipped;              ///< received samples that were over full scale
};

/// Joins the virtual USRPs whose address has `air=PATH`, in any processes, through the
/// channel model. It runs in a thread of its own. docs/air.md describes it.
///
/// Times are in seconds of the air's own time, from 0 when it was made. A change starts
/// `at` such a time, or else now, and moves evenly to its value `over` so many seconds.
/// Any thread may call any method.
class NONCOHERENT_API virtual_air
{
public:
    using sptr = std::shared_ptr<virtual_air>;
    using moment = std::optional<double>;

    /// Throws std::invalid_argument for bad settings, or if `path` has an air already.
    static sptr make(const std::string& path, const air_settings& settings = {});
    virtual ~virtual_air() = default;

    /// Changes the noise. Signals and interferers stay as they are.
    virtual void set_snr(double db, moment at = {}, double over = 0) = 0;

    /// Adds to the power of every interferer.
    virtual void set_interference(double db, moment at = {}, double over = 0) = 0;

    /// Adds to the path loss of the radio of that name, which need not be there yet.
    virtual void
    set_loss(const std::string& radio, double db, moment at = {}, double over = 0) = 0;

    /// For so long, no radio hears any other. Noise and interferers stay.
    virtual void set_outage(double seconds, moment at = {}) = 0;

    /// Each stretch of dropout_length is an outage with the probability `share`, for each
    /// receiver by itself.
    virtual void set_dropouts(double share, moment at = {}, double over = 0) = 0;

    /// Time stops there, until this is called again. Infinity lets it run.
    virtual void hold_at(double time) = 0;

    /// Returns whether that time came within `timeout` seconds of the wall clock.
    virtual bool wait_until(double time, double timeout) = 0;

    virtual double time() const = 0;
    virtual std::vector<air_radio> radios() const = 0;

    /// Stops, and frees the path. The radios wait for another air.
    virtual void close() = 0;

    /// Changes the settings' speed_kmh. All paths go on from where they are, with no
    /// step. Throws std::invalid_argument if the settings have a Doppler shift instead.
    virtual void set_speed(double speed_kmh, moment at = {}, double over = 0) = 0;
};

} // namespace gr::noncoherent
