# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_burst_keeper
label: Burst Keeper
category: '[Noncoherent]/Links'
flags: [python, cpp]

parameters:
-   id: num_channels
    label: Channels
    dtype: int
    default: '2'
-   id: pps_period
    label: PPS Period (samples)
    dtype: int
    default: '0'
    hide: ${ 'none' if pps_period else 'part' }

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ num_channels }
-   domain: message
    id: async_msgs

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ num_channels }

asserts:
- ${ 1 <= num_channels <= 256 }
- ${ pps_period >= 0 }

templates:
    imports: from gnuradio import noncoherent
    make: noncoherent.burst_keeper(${num_channels}, pps_period=${pps_period})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/burst_keeper.h>']
    declarations: 'noncoherent::burst_keeper::sptr ${id};'
    make: this->${id} = noncoherent::burst_keeper::make(${num_channels}, ${pps_period});
    link: ['gnuradio-noncoherent']

documentation: |-
    Goes before a USRP Sink whose channels must stay in step, with each other or with other radios. Connect the sink's async_msgs to it.

    Every packet gets a time. An X310 or N310 that is late once stays late to the end of the burst, so the block then ends the burst and sends the rest as a new one.

    PPS Period: for bursts that start on a PPS, the samples in a second. The rest of a burst then waits for its own place in the second. Otherwise 0.

file_format: 1
