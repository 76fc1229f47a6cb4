# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_tdd_tx
label: TDD Transmitter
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
-   id: user
    label: Only User
    dtype: int
    default: '-1'
    hide: ${ 'part' if user < 0 else 'none' }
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
    multiplicity: ${ num_users if user < 0 else 1 }
-   domain: message
    id: rate
    optional: true
    hide: ${ waveform.on_air_format == 1 }

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ num_users if user < 0 else 1 }
-   domain: message
    id: sent
    multiplicity: ${ num_users if user < 0 else 1 }
    optional: true

asserts:
- ${ 0 <= queue_limit <= 1e6 }
- ${ not length_tag or continuous == 'False' }
- ${ isinstance(waveform, noncoherent.waveform) }
- ${ 1 <= num_users <= 16 }
- ${ 2 <= trainings <= 32 }
- ${ noncoherent.tdd_format(waveform, num_users, str(modulation), trainings).payload_bytes > 0 }
- ${ -1 <= user < num_users }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.tdd_tx(
            noncoherent.tdd_format(${waveform}, ${num_users}, "${modulation}", ${trainings}),
            user=${user}, start_together=${start_together},
            length_tag=${length_tag}, continuous=${continuous})
        self.${id}.set_queue_limit(${queue_limit})
    callbacks:
    - set_queue_limit(${queue_limit})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/tdd_tx.h>']
    declarations: 'noncoherent::tdd_tx::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::tdd_tx::make(
            noncoherent::tdd_format(
                ${companion.cpp_waveform(waveform)}, ${num_users}, "${modulation}", ${trainings}),
            ${user}, ${int(start_together())},
            {}, "${length_tag()}", ${str(continuous).lower()});
        this->${id}->set_queue_limit(${queue_limit});
    callbacks:
    - set_queue_limit(${queue_limit})
    link: ['gnuradio-noncoherent']

documentation: |-
    The uplink transmitters of the coherent tdd scheme. The users train at once on Zadoff-Chu pilots, and then send on the same subcarriers.

    Waveform, Users, Modulation, Trainings: the same at every station. The waveform gives the frame's length, carriers, code rate and link id.
    Trainings: per frame, 2 to 32. The default frame follows a Doppler of about 0.005 subcarrier spacings for each training after the first.
    Only User: -1 sends for all users, each on its own output. 0 and up sends for that user alone, as one radio would.
    Start Together: the first frame waits for a packet from every user.
    Queue Limit: a packet that has waited this long is dropped. 0 is no limit.
    rate: with the Packet waveform, a dictionary with order or code_rate, or a mode. It holds from the next frame.
    Length Tag: for a Soapy Sink, which takes the same name. Each frame is then a burst with its length in a tag.
    Continuous: fills the pauses with zeros and writes no tags, for a radio that cannot send bursts.

    packets, sent: as on the Eigen Transmitter, for each user. One frame carries noncoherent.tdd_format(waveform, users, modulation, trainings).payload_bytes, which suits a File Sender's Packet Bytes.
    out: tagged bursts. A user with nothing to send is silent. At the array, all paths of all users must fall within one cyclic prefix.

file_format: 1
