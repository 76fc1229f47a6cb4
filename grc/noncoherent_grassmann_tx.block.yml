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

inputs:
-   domain: message
    id: packets
    multiplicity: ${ superposition.users }

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ superposition.antennas }
-   domain: message
    id: sent
    multiplicity: ${ superposition.users }
    optional: true

asserts:
- ${ isinstance(waveform, noncoherent.waveform) }
- ${ superposition.payload_bytes(waveform, 0) > 0 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.grassmann_tx(${waveform}, ${superposition}, ${start_together})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/grassmann_tx.h>']
    declarations: 'noncoherent::grassmann_tx::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::grassmann_tx::make(
            ${companion.cpp_waveform(waveform)},
            ${companion.cpp_superposition(superposition)}, ${str(start_together).lower()});
    link: ['gnuradio-noncoherent']

documentation: |-
    Sends every user's packets at once, from the M antennas of the codebooks. The antennas must share a clock, but need no calibration.

    Waveform, Superposition: the ids of those blocks, the same at both ends. Codebook sizes must be powers of two, with a product of at most 4,096.
    Start Together: the first frame waits for a PDU from every user.

    packets: a port for each user, for PDUs of 1 to 65,535 bytes. With "more" true in its metadata, the next frame waits for that user's next PDU; "tx_time" times a burst. A user with nothing to send gets an empty frame.
    out: a port for each antenna, with bursts tagged tx_sob and tx_eob for a USRP Sink. The RMS amplitude of each is 0.25.
    sent: a message as each PDU is taken up. Connect it to that user's File Sender, whose Packet Bytes is SUPERPOSITION.payload_bytes(WAVEFORM, USER).

file_format: 1
