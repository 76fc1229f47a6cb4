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
-   id: max_bytes
    label: Largest File (bytes)
    dtype: int
    default: '4294967296'
    hide: part
-   id: every_file
    label: Files
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [The first, 'All, to a folder']
    hide: ${ 'none' if every_file else 'part' }

inputs:
-   domain: message
    id: packets

outputs:
-   domain: message
    id: progress
    optional: true

asserts:
- ${ len(path) > 0 }
- ${ max_bytes >= 0 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.file_receiver(${path}, max_bytes=${max_bytes}, every_file=${every_file})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/file_receiver.h>']
    declarations: 'noncoherent::file_receiver::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::file_receiver::make(
            ${companion.cpp_string(path)}, ${max_bytes}, ${every_file});
    link: ['gnuradio-noncoherent']
    translations:
        'True': 'true'
        'False': 'false'

documentation: |-
    Collects the first file that it hears from a File Sender, from PDUs in any order and with any repeats.

    File: where it goes. It grows as FILE.part, with zeros for the missing bytes, and takes its name once it is whole and its CRC is right. An earlier file of that name survives until then.
    Largest File: a file that claims to be larger is not saved.
    Files: with All, File names a folder, which gets each file under its CRC, as in 89abcdef.bin.
    progress: for a Link Dashboard, how much of the first file has arrived.

file_format: 1
