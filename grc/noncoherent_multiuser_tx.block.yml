# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_multiuser_tx
label: Multi-user Transmitter
category: '[Noncoherent]/Multi-user'
flags: [python, cpp]

parameters:
-   id: waveform
    label: Waveform
    dtype: raw
    default: noncoherent.waveform()
-   id: num_users
    label: Users
    dtype: int
    default: '2'
-   id: constellation
    label: Constellation
    dtype: enum
    default: auto
    options: [auto, eep, uep, rotated]
    option_labels: [Automatic, EEP, UEP, Rotated]
-   id: labelling
    label: Labelling
    dtype: enum
    default: gray
    options: [gray, natural]
    option_labels: [Gray, Natural]
    hide: part
-   id: direction
    label: Steps Along
    dtype: enum
    default: time
    options: [time, frequency]
    option_labels: [Time, Frequency]
-   id: pilot_spacing
    label: Pilot Spacing
    dtype: int
    default: '12'
    hide: part
-   id: doping
    label: Doping
    dtype: int
    default: '3'
    hide: part
-   id: user
    label: Only User
    dtype: int
    default: '-1'
    hide: ${ 'part' if user < 0 else 'none' }
-   id: start_together
    label: Start Together
    dtype: bool
    default: 'False'
    hide: part
-   id: length_tag
    label: Length Tag
    dtype: string
    default: ''
    hide: ${ 'none' if length_tag else 'part' }
-   id: continuous
    label: Continuous
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'part' if continuous == 'False' else 'none' }
-   id: queue_limit
    label: Queue Limit (s)
    dtype: real
    default: '0'
    hide: ${ 'none' if queue_limit else 'part' }

inputs:
-   domain: message
    id: packets
    multiplicity: ${ num_users if user < 0 else 1 }
-   domain: message
    id: rate
    optional: true
    hide: ${ waveform.on_air_format == 1 }

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ num_users if user < 0 else 1 }
-   domain: message
    id: sent
    multiplicity: ${ num_users if user < 0 else 1 }
    optional: true

asserts:
- ${ 0 <= queue_limit <= 1e6 }
- ${ not length_tag or continuous == 'False' }
- ${ isinstance(waveform, noncoherent.waveform) }
- ${ 1 <= num_users <= 4 }
- ${ waveform.order ** num_users <= 256 }
- ${ constellation != 'eep' or num_users != 3 }
- ${ 2 <= pilot_spacing <= 32 }
- ${ 1 <= doping <= 100 }
- ${ -1 <= user < num_users }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.multiuser_tx(
            noncoherent.multiuser_format(
                ${waveform}, ${num_users}, constellation="${constellation}", labelling="${labelling}",
                direction="${direction}", pilot_spacing=${pilot_spacing}, doping=${doping}),
            user=${user}, start_together=${start_together},
            length_tag=${length_tag}, continuous=${continuous})
        self.${id}.set_queue_limit(${queue_limit})
    callbacks:
    - set_queue_limit(${queue_limit})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/multiuser_tx.h>']
    declarations: 'noncoherent::multiuser_tx::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::multiuser_tx::make(
            noncoherent::multiuser_format(
                ${companion.cpp_waveform(waveform)},
                {${num_users}, "${constellation}", "${labelling}", "${direction}", ${pilot_spacing}, ${doping}}),
            ${user}, ${int(start_together())},
            {}, "${length_tag()}", ${str(continuous).lower()});
        this->${id}->set_queue_limit(${queue_limit});
    callbacks:
    - set_queue_limit(${queue_limit})
    link: ['gnuradio-noncoherent']

documentation: |-
    The transmitters of the multiuser scheme: several users on the same subcarriers, with one antenna each.

    These must be the same at both ends:
    Waveform: the id of a Waveform block, which gives the frame, the order and the code rate.
    Users: 1 to 4, numbered from 0.
    Constellation: EEP interleaves the users' phases evenly, and cannot tell three users apart. UEP favours the first user. Rotated keeps the sums of the steps furthest apart. Automatic is EEP for up to two users, and Rotated for more.
    Steps Along: Time suits long echoes, and Frequency fast fading.
    Pilot Spacing: one step in so many is known; 2 to 32.
    Doping: the accumulator sends its state every so many bits. 3 suits a channel that holds still, and 24 a large array in fast fading.

    Only User: -1 sends all users in step. A user on a radio of its own must start its frames with the others', by "tx_time" in a PDU's metadata.
    Start Together: the first frame waits for a PDU from every user.
    Queue Limit: a packet that has waited this long is dropped. 0 is no limit.
    rate: with the Packet waveform, a dictionary with order or code_rate, or a mode. It holds from the next frame.
    Length Tag: for a Soapy Sink, which takes the same name. Each frame is then a burst with its length in a tag.
    Continuous: fills the pauses with zeros and writes no tags, for a radio that cannot send bursts.

    packets: one port for each user, of PDUs of 1 to 65,535 bytes. One frame carries noncoherent.multiuser_format(waveform).payload_bytes, with the default settings.
    out: one port for each user, of bursts tagged tx_sob and tx_eob. A user with nothing to send is silent.
    sent: a message as each PDU is taken up. Connect it to that user's File Sender.

file_format: 1
