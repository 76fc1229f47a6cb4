// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/array_model.h"
#include "support/samples.h"
#include "virtual_usrp/air/sender.h"
#include "virtual_usrp/air/tuning.h"
#include "virtual_usrp/shared/air_file.h"

#include <gnuradio/noncoherent/virtual_air.h>

#include <cstdint>
#include <map>
#include <optional>

namespace gr::noncoherent::virtual_usrp {

/// Throws std::invalid_argument unless the channel model takes these paths and
/// interferers.
void require_channel(const air_settings& settings);

/// What reaches one radio's receiver. A step is begin(), hear() for each sender, and
/// deliver().
class listener
{
public:
    listener(air_file& file, int slot, const air_settings& settings);

    /// Returns false, and takes no other call, if the radio does not receive.
    bool begin(int64_t step, double speed_kmh);

    /// Adds a sender's samples of this step, scaled by `amplitude`, if they are in band.
    void hear(const sender& from, float amplitude);

    /// Adds interferers and noise, and hands the step's samples to the radio.
    void deliver(double snr_db, double interference_db);

    /// Whether this step falls in one of this receiver's dropouts.
    bool drops_out(double share) const;

    uint64_t clipped() const { return d_clipped; }

private:
    struct link {
        tuning sent;
        array_model model;
        int64_t last_step;
    };

    void renew_dopplers();
    link connect(const sender& from) const;
    void add(array_model& model, float amplitude);

    air_file& d_file;
    int d_slot;
    const radio_slot& d_shared;
    const air_settings& d_settings;
    double d_delay;
    uint64_t d_seed;

    int64_t d_step = 0;
    double d_speed_kmh = 0;
    tuning d_tuned;
    std::map<uint64_t, link> d_links; ///< by the sender's ticket
    std::optional<array_model> d_interferers;
    plane_buffer d_part;
    plane_buffer d_sum;
    uint64_t d_clipped = 0;
};

} // namespace gr::noncoherent::virtual_usrp
