# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_waveform
label: Waveform
category: '[Noncoherent]/Links'
flags: [show_id, not_dsp, python, cpp]

parameters:
-   id: preset
    label: Settings
    dtype: enum
    default: default
    options: [default, long_echo, fast_fading, packet, file, custom]
    option_labels: [Default, Long echoes, Fast fading, Packet, From a file, Custom]
-   id: path
    label: File
    dtype: file_open
    default: ''
    hide: ${ 'none' if preset == 'file' else 'all' }
-   id: fft_size
    label: FFT Size
    dtype: int
    default: '256'
    hide: ${ 'none' if preset == 'custom' else 'all' }
-   id: cyclic_prefix
    label: Cyclic Prefix
    dtype: int
    default: '32'
    hide: ${ 'none' if preset == 'custom' else 'all' }
-   id: carriers
    label: Carriers
    dtype: int
    default: '200'
    hide: ${ 'none' if preset == 'custom' else 'all' }
-   id: tile_symbols
    label: Tile Symbols
    dtype: int
    default: '5'
    hide: ${ 'none' if preset == 'custom' else 'all' }
-   id: tile_carriers
    label: Tile Carriers
    dtype: int
    default: '2'
    hide: ${ 'none' if preset == 'custom' else 'all' }
-   id: data_symbols
    label: Data Symbols
    dtype: int
    default: '60'
    hide: ${ 'none' if preset == 'custom' else 'all' }
-   id: pilot_fraction
    label: Pilot Fraction
    dtype: real
    default: '0.02'
    hide: ${ 'none' if preset == 'custom' else 'all' }
-   id: order
    label: Order
    dtype: int
    default: '4'
    options: ['2', '4', '8', '16']
    option_labels: [DBPSK, DQPSK, D8PSK, 16-QAM (format 2)]
    hide: ${ 'none' if preset == 'custom' else 'all' }
-   id: code
    label: Code
    dtype: enum
    default: default
    options: [default, k7]
    option_labels: [Default, Convolutional K=7]
    hide: ${ 'none' if preset == 'custom' else 'all' }
-   id: code_rate
    label: Code Rate
    dtype: real
    default: '0.75'
    hide: ${ 'none' if preset == 'custom' else 'all' }
-   id: on_air_format
    label: On-air Format
    dtype: int
    default: '1'
    options: ['1', '2']
    hide: ${ 'none' if preset == 'custom' else 'all' }
-   id: link_id
    label: Link Id
    dtype: int
    default: '0'
    hide: ${ 'all' if preset == 'file' else 'none' }
# The C++ generator takes a variable's type from this. There, the variable holds JSON text.
-   id: value
    dtype: string
    hide: all

# The editor builds the waveform, so it shows the library's own word on a bad setting.
value: >-
    ${ noncoherent.waveform.load(path) if preset == 'file' else
    noncoherent.waveform(str(preset), link_id=link_id) if preset != 'custom' else
    noncoherent.waveform(fft_size=fft_size, cyclic_prefix=cyclic_prefix, carriers=carriers,
    tile_symbols=tile_symbols, tile_carriers=tile_carriers, data_symbols=data_symbols,
    pilot_fraction=pilot_fraction, order=order, code=str(code), code_rate=code_rate,
    link_id=link_id, on_air_format=on_air_format) }

templates:
    imports: from gnuradio import noncoherent
    var_make: |-
        % if preset == "file":
        self.${id} = ${id} = noncoherent.waveform.load(${path})
        % elif preset == "custom":
        self.${id} = ${id} = noncoherent.waveform(
            fft_size=${fft_size}, cyclic_prefix=${cyclic_prefix}, carriers=${carriers},
            tile_symbols=${tile_symbols}, tile_carriers=${tile_carriers},
            data_symbols=${data_symbols}, pilot_fraction=${pilot_fraction}, order=${order},
            code="${code}", code_rate=${code_rate}, link_id=${link_id},
            on_air_format=${on_air_format})
        % else:
        self.${id} = ${id} = noncoherent.waveform("${preset}", link_id=${link_id})
        % endif

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/waveform.h>']
    var_make: |-
        <%! from gnuradio.noncoherent import companion %>\
        % if preset == "file":
        ${id} = noncoherent::waveform::load(${companion.cpp_string(path)}).to_json();
        % elif preset == "custom":
        ${id} = noncoherent::waveform(noncoherent::waveform_settings{
            ${fft_size}, ${cyclic_prefix}, ${carriers}, ${tile_symbols}, ${tile_carriers},
            ${data_symbols}, ${pilot_fraction()}, ${order}, "${code}", ${code_rate()},
            ${link_id}, ${on_air_format}}).to_json();
        % else:
        ${id} = R"({"preset": "${preset}", "link_id": )" + std::to_string(${link_id}) + "}";
        % endif
    link: ['gnuradio-noncoherent']

documentation: |-
    Everything that the two ends of a link must agree on. Type this block's id into the Waveform field of the other blocks. It cannot change while running.

    Settings: Long echoes takes echoes four times as long as Default does, and Fast fading two and a half times the Doppler spread. Packet is Default in on-air format 2: small packets share frames, frames are as short as they can be, and the rate can change. A receiver takes both formats. From a file reads the JSON that the command line's --waveform takes; give its whole path.
    Link Id: 0 to 15. Links with different ids can share a channel, and each receiver suppresses the others.

    FFT Size: 64 to 8192 samples. Cyclic Prefix: 4 samples to half of that.
    Carriers: the used ones, half on each side of DC; at least 48.
    Tile Symbols, Tile Carriers: the patch over which the channel must stay nearly constant; 2 to 64 symbols times carriers.
    Data Symbols: OFDM symbols in a frame after its preamble; whole tiles, 8 to 1000.
    Pilot Fraction: of the tiles, 0 to 0.5. Code Rate: 1/4 to 7/8.

    Other fields can use ID.carriers, ID.frame_symbols, ID.tile_symbols, ID.tile_carriers, ID.pilots() and ID.payload_bytes.

file_format: 1
