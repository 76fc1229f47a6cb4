# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_array_channel
label: Array Channel
category: '[Noncoherent]/Simulation'
flags: [python, cpp]

parameters:
-   id: waveform
    label: Waveform
    dtype: raw
    default: noncoherent.waveform()
-   id: num_antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '20'
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part
-   id: num_inputs
    label: Transmitters
    category: Transmitters
    dtype: int
    default: '1'
    hide: part
-   id: transmit_antennas
    label: Antennas Each
    category: Transmitters
    dtype: int
    default: '1'
    hide: part
-   id: angles
    label: Angles (deg)
    category: Transmitters
    dtype: real_vector
    default: '-10'
-   id: powers_db
    label: Powers (dB)
    category: Transmitters
    dtype: real_vector
    default: '0'
    hide: ${ 'none' if any(powers_db) else 'part' }
-   id: delays
    label: Delays (samples)
    category: Transmitters
    dtype: int_vector
    default: '0'
    hide: part
-   id: carrier_offsets
    label: Offsets (subcarriers)
    category: Transmitters
    dtype: real_vector
    default: '0'
    hide: part
-   id: clock_ppms
    label: Clock Errors (ppm)
    category: Transmitters
    dtype: real_vector
    default: '0'
    hide: part
-   id: signal_power
    label: Input Power
    category: Transmitters
    dtype: real
    default: '0.0625'
    hide: part
-   id: interferer
    label: Interferer
    category: Interferer
    dtype: enum
    default: none
    options: [none, link, noise, tone]
    option_labels: [None, Another link, Noise, Tone]
-   id: interferer_db
    label: Its Power (dB)
    category: Interferer
    dtype: real
    default: '10'
    hide: ${ 'all' if interferer == 'none' else 'none' }
-   id: interferer_angle
    label: Its Angle (deg)
    category: Interferer
    dtype: real
    default: '35'
    hide: ${ 'all' if interferer == 'none' else 'none' }
-   id: interferer_offset
    label: Its Offset (subcarriers)
    category: Interferer
    dtype: real
    default: '0'
    hide: ${ 'all' if interferer == 'none' else 'part' }
-   id: angle_spread
    label: Angle Spread (deg)
    category: Paths
    dtype: real
    default: '10'
    hide: part
-   id: delay_spread
    label: Delay Spread (samples)
    category: Paths
    dtype: real
    default: '4'
    hide: part
-   id: max_delay
    label: Longest Echo (samples)
    category: Paths
    dtype: int
    default: '16'
    hide: part
-   id: doppler
    label: Doppler (subcarriers)
    category: Paths
    dtype: real
    default: '0'
    hide: part
-   id: spacing
    label: Spacing (wavelengths)
    category: Array
    dtype: real
    default: '0.5'
    hide: part
-   id: gain_error_db
    label: Gain Error (dB)
    category: Array
    dtype: real
    default: '0'
    hide: part
-   id: phase_error
    label: Phase Error (deg)
    category: Array
    dtype: real
    default: '0'
    hide: part

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ num_inputs * transmit_antennas }

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ num_antennas }

asserts:
- ${ isinstance(waveform, noncoherent.waveform) }
- ${ 1 <= num_antennas <= 256 }
- ${ -60 <= snr_db <= 200 }
- ${ seed >= 0 }
- ${ 1 <= num_inputs <= 63 }
- ${ 1 <= transmit_antennas <= 32 }
- ${ len(angles) in (1, num_inputs) and all(abs(x) <= 180 for x in angles) }
- ${ len(powers_db) in (1, num_inputs) and all(-200 <= x <= 80 for x in powers_db) }
- ${ len(delays) in (1, num_inputs) and all(0 <= x <= 1000000 for x in delays) }
- ${ len(carrier_offsets) in (1, num_inputs) and all(abs(x) <= waveform.fft_size / 2 for x in carrier_offsets) }
- ${ len(clock_ppms) in (1, num_inputs) and all(abs(x) <= 1000 for x in clock_ppms) }
- ${ 1e-18 <= signal_power <= 1e18 }
- ${ -200 <= interferer_db <= 80 }
- ${ abs(interferer_angle) <= 180 }
- ${ abs(interferer_offset) <= waveform.fft_size / 2 }
- ${ 0 <= angle_spread <= 360 }
- ${ 0 <= delay_spread <= 1e6 }
- ${ 0 <= max_delay <= 4096 }
- ${ 0 <= doppler <= 1 }
- ${ 0 <= spacing <= 1000 }
- ${ 0 <= gain_error_db <= 40 }
- ${ 0 <= phase_error <= 180 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        noncoherent.array_channel(
            ${waveform}, ${num_antennas}, ${snr_db},
            emitters=[
                noncoherent.emitter(
                    _kind, _power,
                    [noncoherent.cluster(_angle, ${angle_spread}, ${delay_spread}, ${max_delay}, _delay)],
                    ${doppler}, _offset, _ppm, antennas=${transmit_antennas} if _kind == "input" else 1)
                for _kind, _power, _angle, _delay, _offset, _ppm in [
        % for i in range(num_inputs()):
                    ("input", ${", ".join(companion.entry(v, i) for v in (powers_db, angles, delays, carrier_offsets, clock_ppms))}),
        % endfor
        % if interferer != "none":
                    ("${interferer}", ${interferer_db}, ${interferer_angle}, 0, ${interferer_offset}, 0),
        % endif
                ]],
            spacing=${spacing}, gain_error_db=${gain_error_db}, phase_error=${phase_error},
            signal_power=${signal_power}, seed=${seed})
    callbacks:
    - set_snr(${snr_db})
    - |-
        <%! from gnuradio.noncoherent import companion %>\
        % for i in range(num_inputs()):
        self.${id}.set_power(${i}, ${companion.entry(powers_db, i)})
        % endfor
    - |-
        <%! from gnuradio.noncoherent import companion %>\
        % for i in range(num_inputs()):
        self.${id}.set_angle(${i}, ${companion.entry(angles, i)})
        % endfor
    - |-
        % if interferer != "none":
        set_power(${num_inputs()}, ${interferer_db})\
        % endif
    - |-
        % if interferer != "none":
        set_angle(${num_inputs()}, ${interferer_angle})\
        % endif

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/array_channel.h>']
    declarations: 'noncoherent::array_channel::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        {
            noncoherent::channel_settings settings_;
            settings_.num_antennas = ${num_antennas};
            settings_.snr_db = ${snr_db};
            settings_.spacing = ${spacing};
            settings_.gain_error_db = ${gain_error_db};
            settings_.phase_error = ${phase_error};
            settings_.signal_power = ${signal_power};
            settings_.seed = ${seed};
            settings_.emitters.clear();
            const auto add_ = [&](const char* kind_, double power_, double angle_, int delay_,
                                  double offset_, double ppm_) {
                const noncoherent::cluster paths_{
                    angle_, double(${angle_spread}), double(${delay_spread}), ${max_delay}, delay_};
                settings_.emitters.push_back(
                    {kind_, power_, {paths_}, double(${doppler}), offset_, ppm_});
            };
        % for i in range(num_inputs()):
            add_("input", ${", ".join(companion.entry(v, i) for v in (powers_db, angles, delays, carrier_offsets, clock_ppms))});
            settings_.emitters.back().antennas = ${transmit_antennas};
        % endfor
        % if interferer != "none":
            add_("${interferer}", ${interferer_db}, ${interferer_angle}, 0, ${interferer_offset}, 0);
        % endif
            this->${id} = noncoherent::array_channel::make(
                ${companion.cpp_waveform(waveform)}, settings_);
        }
    callbacks:
    - set_snr(${snr_db})
    - |-
        <%! from gnuradio.noncoherent import companion %>\
        % for i in range(num_inputs()):
        this->${id}->set_power(${i}, ${companion.entry(powers_db, i)});
        % endfor
    - |-
        <%! from gnuradio.noncoherent import companion %>\
        % for i in range(num_inputs()):
        this->${id}->set_angle(${i}, ${companion.entry(angles, i)});
        % endfor
    - |-
        % if interferer != "none":
        set_power(${num_inputs()}, ${interferer_db})\
        % endif
    - |-
        % if interferer != "none":
        set_angle(${num_inputs()}, ${interferer_angle})\
        % endif
    link: ['gnuradio-noncoherent']

documentation: |-
    Simulates what a uniform linear array hears: transmitters, an interferer, multipath, oscillator offsets, antenna errors and noise. One input per transmit antenna, and one output per antenna. It has no clock: put a Throttle before it to watch it live.

    Waveform: gives the subcarrier spacing, and the band that the SNR refers to.
    SNR: dB per antenna and per used subcarrier, for a transmitter at 0 dB.
    Seed: the same seed and inputs give the same output.

    Angles (degrees from broadside), Powers (dB), Delays (whole samples), Offsets (of the carrier, in subcarrier spacings), Clock Errors (ppm): one number for all transmitters, or a list with one each.
    Antennas Each: of a transmitter. They share its oscillator and its power, and each has paths of its own.
    Input Power: the mean square of an input's bursts. This module's transmitters give 0.0625.

    Interferer: another link of the same waveform, white noise, or a tone at Its Offset. Its Power is in dB over a transmitter at 0 dB: per subcarrier, or in total for a tone.

    Each emitter reaches the array through its own cluster of paths. Angle Spread is that cluster's width, and Delay Spread the decay of its echoes, which end at Longest Echo; 0 gives one direction, or one tap. Doppler is the largest shift of a path; 0 stands still.

    Gain Error and Phase Error: each antenna's is uniform within plus or minus this. 180 degrees is an uncalibrated array.

    The SNR, and every power and angle, can change while running.

file_format: 1
