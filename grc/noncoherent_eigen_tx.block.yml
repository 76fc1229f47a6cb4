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
- ${ not length_tag or continuous == 'False' }
- ${ isinstance(waveform, noncoherent.waveform) }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.eigen_tx(${waveform},
            length_tag=${length_tag}, continuous=${continuous})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/eigen_tx.h>']
    declarations: 'noncoherent::eigen_tx::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::eigen_tx::make(${companion.cpp_waveform(waveform)},
            "${length_tag()}", ${str(continuous).lower()});
    link: ['gnuradio-noncoherent']

documentation: |-
    The transmitter of the eigen scheme, for one antenna.

    Waveform: the id of a Waveform block, the same at both ends. noncoherent.waveform() is the default one.
    Length Tag: for a Soapy Sink, which takes the same name. Each frame is then a burst with its length in a tag.
    Continuous: fills the pauses with zeros and writes no tags, for a radio that cannot send bursts.

    packets: PDUs of 1 to 65,535 bytes. With "more" true in its metadata, the next PDU continues the burst; "tx_time" times a burst.
    out: bursts tagged tx_sob and tx_eob for a USRP Sink, and nothing between them. The RMS amplitude is 0.25, and no magnitude exceeds 1.
    sent: a message as each PDU is taken up. Connect it to a File Sender's next.

file_format: 1
