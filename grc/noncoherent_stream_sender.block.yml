# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_stream_sender
label: Stream Sender
category: '[Noncoherent]/Files'
flags: [python, cpp]

parameters:
-   id: packet_bytes
    label: Packet Bytes
    dtype: int
    default: noncoherent.waveform().payload_bytes
-   id: max_wait
    label: Max Wait (s)
    dtype: real
    default: '0.02'

inputs:
-   domain: stream
    dtype: byte
-   domain: message
    id: next

outputs:
-   domain: message
    id: packets

asserts:
- ${ 9 <= packet_bytes <= 16384 }
- ${ 0 <= max_wait <= 60 }

templates:
    imports: from gnuradio import noncoherent
    make: noncoherent.stream_sender(${packet_bytes}, max_wait=${max_wait})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/stream_sender.h>']
    declarations: 'noncoherent::stream_sender::sptr ${id};'
    make: this->${id} = noncoherent::stream_sender::make(${packet_bytes()}, ${max_wait});
    link: ['gnuradio-noncoherent']

documentation: |-
    Sends a stream of bytes as PDUs that each say where they belong, for a Stream Receiver.

    Packet Bytes: 9 to 16,384. With the waveform's payload_bytes, a full packet fills one frame.
    Max Wait: after this long, bytes go out in a packet that is not full.

    Connect packets to the transmitter, and the transmitter's sent back to next. A source that is faster than the link is then held back, and nothing is dropped.

file_format: 1
