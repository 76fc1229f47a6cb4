# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_stream_receiver
label: Stream Receiver
category: '[Noncoherent]/Files'
flags: [python, cpp]

parameters: []

inputs:
-   domain: message
    id: packets

outputs:
-   domain: stream
    dtype: byte

templates:
    imports: from gnuradio import noncoherent
    make: noncoherent.stream_receiver()

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/stream_receiver.h>']
    declarations: 'noncoherent::stream_receiver::sptr ${id};'
    make: this->${id} = noncoherent::stream_receiver::make();
    link: ['gnuradio-noncoherent']

documentation: |-
    Turns a Stream Sender's PDUs into its stream of bytes again. Connect a receiver's packets to it.

    out: the bytes that arrive, and nothing in place of the others. The first byte after a loss has the tag lost, with the number of bytes that are missing there.

file_format: 1
