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

inputs:
-   domain: message
    id: packets

asserts:
- ${ len(path) > 0 }
- ${ 0 <= link_type <= 65535 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.pcap_sink(${path}, link_type=${link_type})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/pcap_sink.h>']
    declarations: 'noncoherent::pcap_sink::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::pcap_sink::make(${companion.cpp_string(path)}, ${link_type});
    link: ['gnuradio-noncoherent']

documentation: |-
    Writes PDUs as a pcap file, which Wireshark and tcpdump read. A packet's time is the rx_time that a receiver gives it.

    File: a file, or a FIFO for watching live. An earlier file of that name survives until the first packet.
    Packets Are: tells the reader how to show them. Any of pcap's link type numbers will do.

file_format: 1
