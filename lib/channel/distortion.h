// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/generator.h"
#include "support/samples.h"

#include <optional>
#include <span>

/// What a radio's analogue parts and converters do to a signal. Each works in place, has
/// no memory, and does nothing if its setting is absent. Levels are set against
/// `mean_power`.
namespace gr::noncoherent {

/// Unequal gain or phase between I and Q, which adds a multiple of the conjugate.
class iq_imbalance
{
public:
    /// The image's phase, which is the mix of gain error and phase error, is drawn.
    iq_imbalance(std::optional<double> image_rejection_db, generator random);
    void apply(std::span<cfloat> samples) const;

private:
    cfloat d_image = 0;
};

/// Rapp's solid-state amplifier with a smoothness of 2: it turns x into
/// x / (1 + (|x|^2 / saturation)^2)^(1/4), and leaves the phase alone.
class amplifier
{
public:
    explicit amplifier(std::optional<double> backoff_db);
    void apply(std::span<cfloat> samples, double mean_power) const;

private:
    double d_backoff = 0; ///< saturation over mean power; 0 if linear
};

/// Rounds I and Q to the nearest of 2^bits levels that lie evenly about zero.
class converter
{
public:
    converter(int bits, double headroom_db);
    void apply(std::span<cfloat> samples, double mean_power) const;

private:
    int d_bits;
    double d_headroom;
};

} // namespace gr::noncoherent
