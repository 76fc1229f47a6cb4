# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_file_sender
label: File Sender
category: '[Noncoherent]/Files'
flags: [python, cpp]

parameters:
-   id: path
    label: File
    dtype: file_open
    default: ''
-   id: packet_bytes
    label: Packet Bytes
    dtype: int
    default: noncoherent.waveform().payload_bytes
-   id: repeat
    label: Times
    dtype: int
    default: '1'
-   id: repair
    label: Repair
    dtype: real
    default: '0'
    hide: ${ 'none' if repair else 'part' }

inputs:
-   domain: message
    id: next

outputs:
-   domain: message
    id: packets

asserts:
- ${ 0 <= repair <= 100 }
- ${ len(path) > 0 }
- ${ 17 <= packet_bytes <= 65535 }
- ${ 0 <= repeat <= 1000000 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.file_sender(${path}, packet_bytes=${packet_bytes}, repeat=${repeat},
            repair=${repair})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/file_sender.h>']
    declarations: 'noncoherent::file_sender::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::file_sender::make(
            ${companion.cpp_string(path)}, ${packet_bytes()}, ${repeat}, ${repair});
    link: ['gnuradio-noncoherent']

documentation: |-
    Sends a file as PDUs that each say where they belong, for a File Receiver.

    Packet Bytes: 17 to 65,535. With the waveform's payload_bytes a packet fills one frame, and a lost frame costs only its own bytes.
    Times: how often the file is sent. 0 is for ever: a beacon, from which a receiver that joins late completes the file.

    Repair: repair packets for each of the file's own, such as 0.2. Any of them stands in for any packet that was lost, and every later pass is fresh ones.
    Connect packets to the transmitter, and the transmitter's sent back to next. That paces the sender, so a file of any size takes little memory.

file_format: 1
