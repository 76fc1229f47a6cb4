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
-   id: mode
    label: Mode
    dtype: int
    default: '-1'
    hide: ${ 'part' if mode < 0 else 'none' }
-   id: queue_limit
    label: Queue Limit (s)
    dtype: real
    default: '0'
    hide: ${ 'none' if queue_limit else 'part' }

inputs:
-   domain: message
    id: packets
-   domain: message
    id: rate
    optional: true
    hide: ${ waveform.on_air_format == 1 }

outputs:
-   domain: stream
    dtype: complex
-   domain: message
    id: sent
    optional: true

asserts:
- ${ 0 <= queue_limit <= 1e6 }
- ${ mode < 0 or mode < len(noncoherent.ladder()) and waveform.on_air_format == 2 }
- ${ not length_tag or continuous == 'False' }
- ${ isinstance(waveform, noncoherent.waveform) }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.eigen_tx(${waveform},
            length_tag=${length_tag}, continuous=${continuous})
        self.${id}.set_queue_limit(${queue_limit})
        % if mode() >= 0:
        self.${id}.set_mode(${mode})
        % endif
    callbacks:
    - set_queue_limit(${queue_limit})
    - set_mode(${mode})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/eigen_tx.h>']
    declarations: 'noncoherent::eigen_tx::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::eigen_tx::make(${companion.cpp_waveform(waveform)},
            "${length_tag()}", ${str(continuous).lower()});
        this->${id}->set_queue_limit(${queue_limit});
        % if mode() >= 0:
        this->${id}->set_mode(${mode});
        % endif
    callbacks:
    - set_queue_limit(${queue_limit})
    - set_mode(${mode})
    link: ['gnuradio-noncoherent']

documentation: |-
    The transmitter of the eigen scheme, for one antenna.

    Waveform: the id of a Waveform block, the same at both ends. noncoherent.waveform() is the default one.
    Mode: with the Packet waveform, a step of the ladder of rates, from 0 (the most robust) up. It can change while running. -1 takes the waveform's order and code rate.
    Queue Limit: a packet that has waited this long is dropped. 0 is no limit.
    rate: with the Packet waveform, a dictionary with order or code_rate, or a mode. It holds from the next frame.
    Length Tag: for a Soapy Sink, which takes the same name. Each frame is then a burst with its length in a tag.
    Continuous: fills the pauses with zeros and writes no tags, for a radio that cannot send bursts.

    packets: PDUs of 1 to 65,535 bytes. With "more" true in its metadata, the next PDU continues the burst; "tx_time" times a burst.
    out: bursts tagged tx_sob and tx_eob for a USRP Sink, and nothing between them. The RMS amplitude is 0.25, and no magnitude exceeds 1.
    sent: a message as each PDU is taken up. Connect it to a File Sender's next.

file_format: 1
