# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_recording_source
label: Recording Source
category: '[Noncoherent]/Recordings'
flags: [python, cpp]

parameters:
-   id: path
    label: Recording
    dtype: file_open
    default: recording.sigmf-meta
-   id: more_paths
    label: More Files
    dtype: raw
    default: '[]'
    hide: ${ 'none' if more_paths else 'part' }
-   id: num_antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: sample_format
    label: Raw Format
    dtype: string
    default: ''
    options: ['', cf32_le, ci16_le, ci8, cu8]
    option_labels: [From the file, cf32_le, ci16_le (UHD sc16), ci8, cu8]
    hide: ${ 'none' if sample_format else 'part' }
-   id: layout
    label: Raw Layout
    dtype: string
    default: ''
    options: ['', planar]
    option_labels: [Interleaved, One antenna after another]
    hide: ${ 'none' if layout else 'part' }
-   id: skip_bytes
    label: Raw Bytes to Skip
    dtype: int
    default: '0'
    hide: ${ 'none' if skip_bytes else 'part' }
-   id: variable
    label: MATLAB Variable
    dtype: string
    default: ''
    hide: ${ 'none' if variable else 'part' }
-   id: sample_rate
    label: Sample Rate (S/s)
    dtype: real
    default: '0'
    hide: ${ 'none' if sample_rate else 'part' }
-   id: repeat
    label: Repeat
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ num_antennas }

asserts:
- ${ 1 <= num_antennas <= 256 }
- ${ sample_rate == 0 or 1 <= sample_rate <= 1e12 }
- ${ skip_bytes >= 0 }
- ${ isinstance(more_paths, (list, tuple)) }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.recording_source(
            [${path}, *${more_paths}], format=${sample_format}, num_antennas=${num_antennas},
            sample_rate=${sample_rate}, repeat=${repeat}, layout=${layout},
            variable=${variable}, skip_bytes=${skip_bytes})
    callbacks:
    - set_repeat(${repeat})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/recording_source.h>']
    declarations: 'noncoherent::recording_source::sptr ${id};'
    make: |-
        <% literal = lambda arg: '"%s"' % str(arg)[1:-1] if str(arg)[:1] == "'" else arg %>\
        this->${id} = noncoherent::recording_source::make(
            std::vector<std::string>{${literal(path)}, ${str(more_paths).strip('[](){}').replace("'", '"')}},
            noncoherent::recording_options{${literal(sample_format)}, ${num_antennas}, ${sample_rate},
                ${literal(layout)}, ${literal(variable)}, ${skip_bytes}},
            ${repeat});
    callbacks:
    - set_repeat(${repeat})
    link: ['gnuradio-noncoherent']
    translations:
        'True': 'true'
        'False': 'false'

documentation: |-
    Replays a multi-antenna recording, one port per antenna, as fast as it is consumed.

    Recording: SigMF (meta file, data file, base name, collection or archive), WAV, MATLAB, NumPy .npy, text columns, a File Meta Sink file, KrakenSDR frames, .sdriq, .iq.tar, BLUE, raw samples, a FIFO, or - for standard input.
    More Files: a list of further recordings, whose antennas follow those of the first.
    Antennas: in all the files together. Raw files are split into this many; any other form must have this many.
    Raw Format: any complex SigMF datatype. Raw files are otherwise what their suffix says, or cf32_le. Integers are scaled so that full scale is 1.
    Raw Layout, Raw Bytes to Skip: how a raw file holds its antennas, and the length of any header.
    MATLAB Variable: the array to read, if several could be meant.
    Sample Rate: samples per second, for the tags. 0 keeps the recording's own.
    Repeat: start again at the end, while time runs on. Not for pipes.

    Every port gets a USRP Source's rx_time, rx_rate and rx_freq tags at the start and after each gap or retune. rx_rate is 1 if the rate is unknown.

file_format: 1
