# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_sigmf_sink
label: SigMF Sink
category: '[Noncoherent]/Recordings'
flags: [python, cpp]

parameters:
-   id: path
    label: Recording
    dtype: file_save
    default: recording.sigmf-meta
-   id: num_antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: sample_rate
    label: Sample Rate (S/s)
    dtype: real
    default: '0'
-   id: frequency
    label: Frequency (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if frequency else 'part' }
-   id: description
    label: Description
    dtype: string
    default: ''
    hide: part
-   id: live
    label: Live
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ num_antennas }

asserts:
- ${ 1 <= num_antennas <= 256 }
- ${ sample_rate == 0 or 1 <= sample_rate <= 1e12 }
- ${ abs(frequency) <= 1e12 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.sigmf_sink(
            ${path}, num_antennas=${num_antennas}, sample_rate=${sample_rate},
            frequency=${frequency}, description=${description}, live=${live})
    callbacks:
    - set_frequency(${frequency})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/sigmf_sink.h>']
    declarations: 'noncoherent::sigmf_sink::sptr ${id};'
    make: |-
        <% literal = lambda arg: '"%s"' % str(arg)[1:-1] if str(arg)[:1] == "'" else arg %>\
        this->${id} = noncoherent::sigmf_sink::make(
            ${literal(path)}, ${num_antennas}, ${sample_rate}, ${frequency},
            ${literal(description)}, true, ${live});
    callbacks:
    - set_frequency(${frequency})
    link: ['gnuradio-noncoherent']
    translations:
        'True': 'true'
        'False': 'false'

documentation: |-
    Records all antennas as one interleaved cf32_le SigMF recording.

    Recording: the meta file, the data file or their base name. The files take their names when the flowgraph stops, so an earlier recording survives a failed run.
    Sample Rate: samples per second. 0 takes it from the rx_rate tag.
    Frequency: centre frequency in Hz, until an rx_freq tag says otherwise. 0 is unknown.
    Live: for samples from a radio. The recording opens even if the flowgraph is killed or the disk fills up. While an earlier one has its name, it grows as NAME.partial.

    An overflow (an rx_time tag that shows a gap) or a retune (a new rx_freq) on port 0 starts a SigMF capture, which Recording Source replays as the same tags.

file_format: 1
