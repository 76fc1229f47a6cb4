# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_signal_tuner
label: Signal Tuner
category: '[Noncoherent]/Recordings'
flags: [python, cpp]

parameters:
-   id: num_antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: sample_rate
    label: Capture Rate (S/s)
    dtype: real
    default: 2.4e6
-   id: signal_rate
    label: Signal Rate (S/s)
    dtype: real
    default: 1e6
-   id: signal_offset
    label: Signal Offset (Hz)
    dtype: real
    default: '0'
-   id: bandwidth
    label: Bandwidth
    dtype: real
    default: '0.8'
    hide: part

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ num_antennas }

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ num_antennas }

asserts:
- ${ 1 <= num_antennas <= 256 }
- ${ 0 < sample_rate / 1e4 <= signal_rate <= sample_rate * 1e4 }
- ${ abs(signal_offset) <= sample_rate / 2 }
- ${ 0.5 <= bandwidth <= 1 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.signal_tuner(
            ${num_antennas}, ${sample_rate}, ${signal_rate}, signal_offset=${signal_offset},
            bandwidth=${bandwidth})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/signal_tuner.h>']
    declarations: 'noncoherent::signal_tuner::sptr ${id};'
    make: |-
        this->${id} = noncoherent::signal_tuner::make(
            ${num_antennas}, ${sample_rate}, ${signal_rate}, ${signal_offset}, ${bandwidth});
    link: ['gnuradio-noncoherent']

documentation: |-
    Takes a signal out of a capture that is wider than it, or tuned beside it. Put it between the radio or the recording and a receiver.

    Capture Rate: of the samples that come in.
    Signal Rate: the transmitter's sample rate, at which the samples go out. Any ratio will do.
    Signal Offset: from the capture's centre frequency to the signal's.
    Bandwidth: the share of the signal's rate that passes unchanged. 0.8 suits every preset. Up to 0.9, whatever lies outside the signal's rate falls by 90 dB.

    All antennas get the same filter. The rx_time, rx_rate and rx_freq tags are corrected.

file_format: 1
