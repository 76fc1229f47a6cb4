# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_grassmann_tx
label: Grassmann Transmitter
category: '[Noncoherent]/Grassmann'
flags: [python, cpp]

parameters:
-   id: waveform
    label: Waveform
    dtype: raw
    default: noncoherent.waveform()
-   id: superposition
    label: Superposition
    dtype: raw
    default: noncoherent.superposition()
-   id: start_together
    label: Start Together
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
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
    multiplicity: ${ superposition.users }
-   domain: message
    id: rate
    optional: true
    hide: ${ waveform.on_air_format == 1 }

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ superposition.antennas }
-   domain: message
    id: sent
    multiplicity: ${ superposition.users }
    optional: true

asserts:
- ${ 0 <= queue_limit <= 1e6 }
- ${ not length_tag or continuous == 'False' }
- ${ isinstance(waveform, noncoherent.waveform) }
- ${ superposition.payload_bytes(waveform, 0) > 0 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.grassmann_tx(${waveform}, ${superposition}, ${start_together},
            length_tag=${length_tag}, continuous=${continuous})
        self.${id}.set_queue_limit(${queue_limit})
    callbacks:
    - set_queue_limit(${queue_limit})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/grassmann_tx.h>']
    declarations: 'noncoherent::grassmann_tx::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::grassmann_tx::make(
            ${companion.cpp_waveform(waveform)},
            ${companion.cpp_superposition(superposition)}, ${str(start_together).lower()},
            0, "${length_tag()}", ${str(continuous).lower()});
        this->${id}->set_queue_limit(${queue_limit});
    callbacks:
    - set_queue_limit(${queue_limit})
    link: ['gnuradio-noncoherent']

documentation: |-
    Sends every user's packets at once, from the M antennas of the codebooks. The antennas must share a clock, but need no calibration.

    Waveform, Superposition: the ids of those blocks, the same at both ends. Codebook sizes must be powers of two, with a product of at most 4,096.
    Start Together: the first frame waits for a PDU from every user.
    Queue Limit: a packet that has waited this long is dropped. 0 is no limit.
    rate: with the Packet waveform, a dictionary with order or code_rate, or a mode. It holds from the next frame.
    Length Tag: for a Soapy Sink, which takes the same name. Each frame is then a burst with its length in a tag.
    Continuous: fills the pauses with zeros and writes no tags, for a radio that cannot send bursts.

    packets: a port for each user, for PDUs of 1 to 65,535 bytes. With "more" true in its metadata, the next frame waits for that user's next PDU; "tx_time" times a burst. A user with nothing to send gets an empty frame.
    out: a port for each antenna, with bursts tagged tx_sob and tx_eob for a USRP Sink. The RMS amplitude of each is 0.25.
    sent: a message as each PDU is taken up. Connect it to that user's File Sender, whose Packet Bytes is SUPERPOSITION.payload_bytes(WAVEFORM, USER).

file_format: 1
