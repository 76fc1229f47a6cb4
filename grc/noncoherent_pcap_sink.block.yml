# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_pcap_sink
label: pcap Sink
category: '[Noncoherent]/Files'
flags: [python, cpp]

parameters:
-   id: path
    label: File
    dtype: file_save
    default: packets.pcap
-   id: link_type
    label: Packets Are
    dtype: int
    default: '147'
    options: ['147', '101', '1']
    option_labels: [My own protocol, IP, Ethernet]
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

asserts:
- ${ len(path) > 0 }
- ${ 0 <= link_type <= 65535 }
- ${ 1 <= buffer_bytes <= 1e12 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.pcap_sink(${path}, link_type=${link_type}, live=${live},
            buffer_bytes=${buffer_bytes})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/pcap_sink.h>']
    declarations: 'noncoherent::pcap_sink::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::pcap_sink::make(${companion.cpp_string(path)}, ${link_type},
            true, ${str(live).lower()}, ${buffer_bytes});
    link: ['gnuradio-noncoherent']

documentation: |-
    Writes PDUs as a pcap file, which Wireshark and tcpdump read. A packet's time is the rx_time that a receiver gives it.

    File: a file, or a FIFO for watching live. If there is an earlier file of that name, the new one grows as FILE.partial, and replaces it when the flowgraph stops with every packet written.
    Packets Are: tells the reader how to show them. Any of pcap's link type numbers will do.
    Buffer: packets wait here while a FIFO's reader pauses. When it is full, the receiver waits too.
    Live Radio: a radio cannot wait, so a full buffer drops packets.

file_format: 1
