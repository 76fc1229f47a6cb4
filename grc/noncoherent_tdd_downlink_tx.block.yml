# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_tdd_downlink_tx
label: TDD Downlink Transmitter
category: '[Noncoherent]/Coherent'
flags: [python, cpp]

parameters:
-   id: waveform
    label: Waveform
    dtype: raw
    default: noncoherent.waveform()
-   id: num_users
    label: Users
    dtype: int
    default: '4'
-   id: modulation
    label: Modulation
    dtype: enum
    default: qpsk
    options: [qpsk, 16qam]
    option_labels: [QPSK, 16-QAM]
-   id: trainings
    label: Trainings
    dtype: int
    default: '4'
    hide: part
-   id: num_antennas
    label: Antennas
    dtype: int
    default: '8'
-   id: precoder
    label: Precoder
    dtype: enum
    default: zf
    options: [zf, mrt]
    option_labels: [Zero forcing, Maximum ratio]
-   id: calibration
    label: Calibration
    dtype: complex_vector
    default: '[]'
-   id: start_together
    label: Start Together
    dtype: bool
    default: 'False'
    hide: part
-   id: length_tag
    label: Length Tag
    dtype: string
    default: ''
    hide: ${ 'none' if length_tag else 'part' }
-   id: continuous
    label: Continuous
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'part' if continuous == 'False' else 'none' }
-   id: queue_limit
    label: Queue Limit (s)
    dtype: real
    default: '0'
    hide: ${ 'none' if queue_limit else 'part' }

inputs:
-   domain: message
    id: packets
    multiplicity: ${ num_users }
-   domain: message
    id: channel
-   domain: message
    id: rate
    optional: true
    hide: ${ waveform.on_air_format == 1 }

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ num_antennas }
-   domain: message
    id: sent
    multiplicity: ${ num_users }
    optional: true

asserts:
- ${ 0 <= queue_limit <= 1e6 }
- ${ not length_tag or continuous == 'False' }
- ${ isinstance(waveform, noncoherent.waveform) }
- ${ 1 <= num_users <= 16 }
- ${ 2 <= trainings <= 32 }
- ${ noncoherent.tdd_format(waveform, num_users, str(modulation), trainings).payload_bytes > 0 }
- ${ 1 <= num_antennas <= 256 }
- ${ precoder != 'zf' or num_antennas >= num_users }
- ${ len(calibration) in (0, num_antennas) and all(1e-6 <= abs(z) <= 1e6 for z in calibration) }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.tdd_downlink_tx(
            noncoherent.tdd_format(${waveform}, ${num_users}, "${modulation}", ${trainings}),
            ${num_antennas}, precoder="${precoder}", calibration=${calibration},
            start_together=${start_together},
            length_tag=${length_tag}, continuous=${continuous})
        self.${id}.set_queue_limit(${queue_limit})
    callbacks:
    - set_queue_limit(${queue_limit})
    - set_calibration(${calibration})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/tdd_downlink_tx.h>']
    declarations: 'noncoherent::tdd_downlink_tx::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::tdd_downlink_tx::make(
            noncoherent::tdd_format(
                ${companion.cpp_waveform(waveform)}, ${num_users}, "${modulation}", ${trainings}),
            ${num_antennas}, "${precoder}", ${companion.cpp_complexes(calibration)},
            ${int(start_together())},
            "${length_tag()}", ${str(continuous).lower()});
        this->${id}->set_queue_limit(${queue_limit});
    callbacks:
    - set_queue_limit(${queue_limit})
    - |-
        <%! from gnuradio.noncoherent import companion %>\
        set_calibration(${companion.cpp_complexes(calibration)})
    link: ['gnuradio-noncoherent']

documentation: |-
    The array's transmitter in the tdd scheme. It sends each user's packets on a beam formed from that user's uplink channel.

    Waveform, Users, Modulation, Trainings: the same at every station. The waveform gives the frame's length, carriers, code rate and link id.
    Trainings: per frame, 2 to 32. The default frame follows a Doppler of about 0.005 subcarrier spacings for each training after the first.
    Precoder: Zero forcing nulls each beam at the other users, and needs as many antennas as users. Maximum ratio gives each user the most power.
    Calibration: for each antenna, the complex gain of its transmit chain over that of its receive chain. Real radios need it, and this module does not measure it. Empty suits a simulated, reciprocal array. It can change while running.
    Start Together: the first frame waits for a packet from every user.

    channel: from the array's TDD Receiver. Packets wait until every user has been heard once.
    Queue Limit: a packet that has waited this long is dropped. 0 is no limit.
    rate: with the Packet waveform, a dictionary with order or code_rate, or a mode. It holds from the next frame.
    Length Tag: for a Soapy Sink, which takes the same name. Each frame is then a burst with its length in a tag.
    Continuous: fills the pauses with zeros and writes no tags, for a radio that cannot send bursts.
    packets, sent: as on the TDD Transmitter.
    out: tagged bursts, one stream per antenna.

file_format: 1
