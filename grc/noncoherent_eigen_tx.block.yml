# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_eigen_tx
label: Eigen Transmitter
category: '[Noncoherent]/Links'
flags: [python, cpp]

parameters:
-   id: waveform
    label: Waveform
    dtype: raw
    default: noncoherent.waveform()

inputs:
-   domain: message
    id: packets

outputs:
-   domain: stream
    dtype: complex
-   domain: message
    id: sent
    optional: true

asserts:
- ${ isinstance(waveform, noncoherent.waveform) }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.eigen_tx(${waveform})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/eigen_tx.h>']
    declarations: 'noncoherent::eigen_tx::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::eigen_tx::make(${companion.cpp_waveform(waveform)});
    link: ['gnuradio-noncoherent']

documentation: |-
    The transmitter of the eigen scheme, for one antenna.

    Waveform: the id of a Waveform block, the same at both ends. noncoherent.waveform() is the default one.

    packets: PDUs of 1 to 65,535 bytes. With "more" true in its metadata, the next PDU continues the burst; "tx_time" times a burst.
    out: bursts tagged tx_sob and tx_eob for a USRP Sink, and nothing between them. The RMS amplitude is 0.25, and no magnitude exceeds 1.
    sent: a message as each PDU is taken up. Connect it to a File Sender's next.

file_format: 1
