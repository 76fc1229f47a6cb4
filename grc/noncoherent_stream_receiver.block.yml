# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_stream_receiver
label: Stream Receiver
category: '[Noncoherent]/Files'
flags: [python, cpp]

parameters:
-   id: live
    label: Live Radio
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if live == 'True' else 'part' }
-   id: buffer_bytes
    label: Buffer (bytes)
    dtype: int
    default: '67108864'
    hide: part

inputs:
-   domain: message
    id: packets

outputs:
-   domain: stream
    dtype: byte

asserts:
- ${ 1 <= buffer_bytes <= 1e12 }

templates:
    imports: from gnuradio import noncoherent
    make: noncoherent.stream_receiver(live=${live}, buffer_bytes=${buffer_bytes})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/stream_receiver.h>']
    declarations: 'noncoherent::stream_receiver::sptr ${id};'
    make: this->${id} = noncoherent::stream_receiver::make(${str(live).lower()}, ${buffer_bytes});
    link: ['gnuradio-noncoherent']

documentation: |-
    Turns a Stream Sender's PDUs into its stream of bytes again. Connect a receiver's packets to it.

    Buffer: bytes wait here while the output is held up. When it is full, the receiver waits too.
    Live Radio: a radio cannot wait, so a full buffer drops bytes, which count as lost.
    out: the bytes that arrive, and nothing in place of the others. The first byte after a loss has the tag lost, with the number of bytes that are missing there.

file_format: 1
