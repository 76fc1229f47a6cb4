# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_file_receiver
label: File Receiver
category: '[Noncoherent]/Files'
flags: [python, cpp]

parameters:
-   id: path
    label: File
    dtype: file_save
    default: received.bin

inputs:
-   domain: message
    id: packets

asserts:
- ${ len(path) > 0 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.file_receiver(${path})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/file_receiver.h>']
    declarations: 'noncoherent::file_receiver::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::file_receiver::make(${companion.cpp_string(path)});
    link: ['gnuradio-noncoherent']

documentation: |-
    Collects the first file that it hears from a File Sender, from PDUs in any order and with any repeats.

    File: where it goes. It grows as FILE.part, with zeros for the missing bytes, and takes its name once it is whole and its CRC is right. An earlier file of that name survives until then.

file_format: 1
