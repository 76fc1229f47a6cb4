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
    dtype: real_vector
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
-   id: tx_phase_noise
    label: Linewidth (subcarriers)
    category: Transmitters
    dtype: real
    default: '0'
    hide: part
-   id: tx_image_rejection_db
    label: Image Rejection (dB)
    category: Transmitters
    dtype: raw
    default: None
    hide: part
-   id: tx_backoff_db
    label: Back-off (dB)
    category: Transmitters
    dtype: raw
    default: None
    hide: part
-   id: interferer
    label: Interferer
    category: Interferer
    dtype: enum
    default: none
    options: [none, link, noise, tone, narrowband, chirp]
    option_labels: [None, Another link, Noise, Tone, Narrowband noise, Chirp]
-   id: interferer_db
    label: Its Power (dB)
    category: Interferer
    dtype: real_vector
    default: '10'
    hide: ${ 'all' if interferer == 'none' else 'none' }
-   id: interferer_angle
    label: Its Angle (deg)
    category: Interferer
    dtype: real_vector
    default: '35'
    hide: ${ 'all' if interferer == 'none' else 'none' }
-   id: interferer_offset
    label: Its Offset (subcarriers)
    category: Interferer
    dtype: real_vector
    default: '0'
    hide: ${ 'all' if interferer == 'none' else 'part' }
-   id: interferer_bandwidth
    label: Its Bandwidth (subcarriers)
    category: Interferer
    dtype: real
    default: '0'
    hide: ${ 'part' if interferer in ('narrowband', 'chirp') else 'all' }
-   id: interferer_sweep
    label: Its Sweep (samples)
    category: Interferer
    dtype: real
    default: '5000'
    hide: ${ 'part' if interferer == 'chirp' else 'all' }
-   id: interferer_duty
    label: Its Duty
    category: Interferer
    dtype: real
    default: '1'
    hide: ${ 'all' if interferer == 'none' else 'part' }
-   id: interferer_burst
    label: Its Bursts (samples)
    category: Interferer
    dtype: real
    default: '2000'
    hide: ${ 'all' if interferer == 'none' else 'part' }
-   id: room
    label: Room or Profile
    category: Paths
    dtype: enum
    default: custom
    options: [custom, sight, outdoor, indoor, hall, EPA, EVA, ETU, TDL-A, TDL-B, TDL-C, TDL-D, TDL-E]
    option_labels: [As set below, Line of sight, Outdoor, Indoor, Hall, EPA (pedestrian), EVA (vehicular), ETU (urban),
        TDL-A, TDL-B, TDL-C, TDL-D (direct ray), TDL-E (direct ray)]
    hide: ${ 'part' if room == 'custom' else 'none' }
-   id: site
    label: Site
    category: Paths
    dtype: enum
    default: street
    options: [street, mast]
    option_labels: [Street (all round), Mast (angle spread)]
    hide: ${ 'part' if room.isupper() else 'all' }
-   id: angle_spread
    label: Angle Spread (deg)
    category: Paths
    dtype: real
    default: '10'
    hide: ${ 'part' if room == 'custom' or (room.isupper() and site == 'mast') else 'all' }
-   id: profile_spread
    label: Delay Spread (s)
    category: Paths
    dtype: raw
    default: None
    hide: ${ 'part' if room.isupper() else 'all' }
-   id: delay_spread
    label: Delay Spread (samples)
    category: Paths
    dtype: real
    default: '4'
    hide: ${ 'part' if room == 'custom' else 'all' }
-   id: max_delay
    label: Longest Echo (samples)
    category: Paths
    dtype: int
    default: '16'
    hide: ${ 'part' if room == 'custom' else 'all' }
-   id: direct_share
    label: Direct Share
    category: Paths
    dtype: real
    default: '0'
    hide: ${ 'part' if room == 'custom' else 'all' }
-   id: between_samples
    label: Echoes Between Samples
    category: Paths
    dtype: bool
    default: 'False'
    hide: ${ 'part' if room == 'custom' else 'all' }
-   id: doppler
    label: Doppler (subcarriers)
    category: Paths
    dtype: real
    default: '0'
    hide: part
-   id: doppler_hz
    label: Doppler (Hz)
    category: Paths
    dtype: real
    default: '0'
    hide: ${ 'none' if doppler_hz else 'part' }
-   id: speed_kmh
    label: Speed (km/h)
    category: Paths
    dtype: real
    default: '0'
    hide: ${ 'none' if speed_kmh else 'part' }
-   id: sample_rate
    label: Sample Rate (Hz)
    category: Paths
    dtype: real
    default: '0'
    hide: ${ 'none' if room.isupper() or speed_kmh or doppler_hz else 'part' }
-   id: frequency
    label: Carrier (Hz)
    category: Paths
    dtype: real
    default: '0'
    hide: ${ 'none' if speed_kmh else 'part' }
-   id: unscaled
    label: Unscaled
    category: Paths
    dtype: bool
    default: 'False'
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
-   id: skews
    label: Skews (samples)
    category: Array
    dtype: real_vector
    default: '[]'
    hide: part
-   id: lags
    label: Lags (samples)
    category: Array
    dtype: int_vector
    default: '[]'
    hide: part
-   id: antenna_offsets
    label: Own Offsets (subcarriers)
    category: Array
    dtype: real_vector
    default: '[]'
    hide: part
-   id: phase_noise
    label: Linewidth (subcarriers)
    category: Receivers
    dtype: real
    default: '0'
    hide: part
-   id: image_rejection_db
    label: Image Rejection (dB)
    category: Receivers
    dtype: raw
    default: None
    hide: part
-   id: backoff_db
    label: Back-off (dB)
    category: Receivers
    dtype: raw
    default: None
    hide: part
-   id: adc_bits
    label: ADC Bits
    category: Receivers
    dtype: int
    default: '0'
    hide: part
-   id: adc_headroom_db
    label: ADC Headroom (dB)
    category: Receivers
    dtype: real
    default: '12'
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
- ${ len(set([1, len(interferer_db), len(interferer_angle), len(interferer_offset)])) <= 2 }
- ${ len(interferer_db) > 0 and all(-200 <= x <= 80 for x in interferer_db) }
- ${ len(interferer_angle) > 0 and all(abs(x) <= 180 for x in interferer_angle) }
- ${ len(interferer_offset) > 0 and all(abs(x) <= waveform.fft_size / 2 for x in interferer_offset) }
- ${ interferer_bandwidth == 0 or 0.1 <= interferer_bandwidth <= waveform.fft_size - 1 }
- ${ 2 <= interferer_sweep <= 1e9 }
- ${ 1e-6 <= interferer_duty <= 1 }
- ${ 1 <= interferer_burst <= 1e9 }
- ${ 0 <= direct_share <= 1 }
- ${ 0 <= angle_spread <= 360 }
- ${ 0 <= delay_spread <= 1e6 }
- ${ 0 <= max_delay <= 4096 }
- ${ profile_spread is None or 0 <= profile_spread <= 20e-6 }
- ${ 0 <= doppler <= 1 }
- ${ 0 <= doppler_hz <= 1e6 }
- ${ 0 <= speed_kmh <= 2000 }
- ${ [doppler, doppler_hz, speed_kmh].count(0) >= 2 }
- ${ 0 <= sample_rate <= 1e12 and 0 <= frequency <= 1e12 }
- ${ sample_rate > 0 or not (room.isupper() or speed_kmh or doppler_hz) }
- ${ frequency > 0 or not speed_kmh }
- ${ 0 <= spacing <= 1000 }
- ${ 0 <= gain_error_db <= 40 }
- ${ 0 <= phase_error <= 180 }
- ${ len(skews) in (0, num_antennas) and all(abs(x) <= 64 for x in skews) }
- ${ len(lags) in (0, num_antennas) and all(0 <= x <= 1000000 for x in lags) }
- ${ len(antenna_offsets) in (0, num_antennas) and all(abs(x) <= waveform.fft_size / 2 for x in antenna_offsets) }
- ${ 0 <= phase_noise <= 1 and 0 <= tx_phase_noise <= 1 }
- ${ all(x is None or 0 <= x <= 200 for x in (image_rejection_db, tx_image_rejection_db)) }
- ${ all(x is None or -20 <= x <= 100 for x in (backoff_db, tx_backoff_db, adc_headroom_db)) }
- ${ 0 <= adc_bits <= 24 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        noncoherent.array_channel(
            ${waveform}, ${num_antennas}, ${snr_db},
            emitters=[
                noncoherent.emitter(
                    _kind, _power,
        % if room == "custom":
                    [noncoherent.cluster(_angle, ${angle_spread}, ${delay_spread}, ${max_delay}, _delay,
                                         0, ${direct_share}, ${between_samples})],
        % elif str(room).isupper():
                    noncoherent.profile("${room}", _angle, _delay, ${profile_spread},
                                        ${angle_spread if site == "mast" else None}),
        % else:
                    noncoherent.room("${room}", _angle, _delay),
        % endif
                    ${doppler}, _offset, _ppm,
                    doppler_hz=${doppler_hz}, speed_kmh=${speed_kmh}, **(
                        dict(antennas=${transmit_antennas}, phase_noise=${tx_phase_noise},
                             image_rejection_db=${tx_image_rejection_db}, backoff_db=${tx_backoff_db})
                        if _kind == "input" else
                        dict(bandwidth=${interferer_bandwidth}, sweep_samples=${interferer_sweep},
                             duty=${interferer_duty}, burst_samples=${interferer_burst})))
                for _kind, _power, _angle, _delay, _offset, _ppm in [
        % for i in range(num_inputs()):
                    ("input", ${", ".join(companion.entry(v, i) for v in (powers_db, angles, delays, carrier_offsets, clock_ppms))}),
        % endfor
        % for i in range(0 if interferer == "none" else max(len(v()) for v in (interferer_db, interferer_angle, interferer_offset))):
                    ("${interferer}", ${companion.entry(interferer_db, i)}, ${companion.entry(interferer_angle, i)}, 0, ${companion.entry(interferer_offset, i)}, 0),
        % endfor
                ]],
            spacing=${spacing}, gain_error_db=${gain_error_db}, phase_error=${phase_error},
            signal_power=${signal_power}, seed=${seed}, unscaled=${unscaled},
            skews=${skews}, lags=${lags}, antenna_offsets=${antenna_offsets},
            phase_noise=${phase_noise}, image_rejection_db=${image_rejection_db},
            backoff_db=${backoff_db}, adc_bits=${adc_bits}, adc_headroom_db=${adc_headroom_db},
            sample_rate=${sample_rate}, frequency=${frequency})
    callbacks:
    - set_snr(${snr_db})
    - |-
        % for i in range(num_inputs() + (0 if interferer == "none" else max(len(v()) for v in (interferer_db, interferer_angle, interferer_offset)))):
        self.${id}.set_speed(${i}, ${speed_kmh})
        % endfor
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
        <%! from gnuradio.noncoherent import companion %>\
        % for i in range(0 if interferer == "none" else max(len(v()) for v in (interferer_db, interferer_angle, interferer_offset))):
        self.${id}.set_power(${num_inputs() + i}, ${companion.entry(interferer_db, i)})
        % endfor
    - |-
        <%! from gnuradio.noncoherent import companion %>\
        % for i in range(0 if interferer == "none" else max(len(v()) for v in (interferer_db, interferer_angle, interferer_offset))):
        self.${id}.set_angle(${num_inputs() + i}, ${companion.entry(interferer_angle, i)})
        % endfor

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/array_channel.h>']
    declarations: 'noncoherent::array_channel::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        <% level = lambda db: "std::nullopt" if db() is None else db %>\
        {
            noncoherent::channel_settings settings_;
            settings_.num_antennas = ${num_antennas};
            settings_.snr_db = ${snr_db};
            settings_.spacing = ${spacing};
            settings_.gain_error_db = ${gain_error_db};
            settings_.phase_error = ${phase_error};
            settings_.signal_power = ${signal_power};
            settings_.seed = ${seed};
            settings_.unscaled = ${unscaled};
            settings_.skews = ${companion.cpp_numbers(skews)};
            settings_.lags = {${", ".join(companion.entry(lags, i) for i in range(len(lags())))}};
            settings_.antenna_offsets = ${companion.cpp_numbers(antenna_offsets)};
            settings_.phase_noise = ${phase_noise};
            settings_.image_rejection_db = ${level(image_rejection_db)};
            settings_.backoff_db = ${level(backoff_db)};
            settings_.adc_bits = ${adc_bits};
            settings_.adc_headroom_db = ${adc_headroom_db};
            settings_.sample_rate = ${sample_rate};
            settings_.frequency = ${frequency};
            settings_.emitters.clear();
            const auto add_ = [&](const std::string& kind_, double power_, double angle_,
                                  double delay_, double offset_, double ppm_) {
        % if room == "custom":
                std::vector<noncoherent::cluster> paths_{
                    {angle_, double(${angle_spread}), double(${delay_spread}), ${max_delay}}};
                paths_[0].set_delay(delay_);
                paths_[0].direct_share = ${direct_share};
                paths_[0].between_samples = ${between_samples};
        % elif str(room).isupper():
                const auto paths_ = noncoherent::profile(
                    "${room}", angle_, delay_, ${level(profile_spread)},
                    ${angle_spread if site == "mast" else "std::nullopt"});
        % else:
                const auto paths_ = noncoherent::room("${room}", angle_, delay_);
        % endif
                noncoherent::emitter added_{kind_, power_, paths_, double(${doppler}), offset_, ppm_};
                added_.doppler_hz = ${doppler_hz};
                added_.speed_kmh = ${speed_kmh};
                if (kind_ == "input") {
                    added_.antennas = ${transmit_antennas};
                    added_.phase_noise = ${tx_phase_noise};
                    added_.image_rejection_db = ${level(tx_image_rejection_db)};
                    added_.backoff_db = ${level(tx_backoff_db)};
                } else {
                    added_.bandwidth = ${interferer_bandwidth};
                    added_.sweep_samples = ${interferer_sweep};
                    added_.duty = ${interferer_duty};
                    added_.burst_samples = ${interferer_burst};
                }
                settings_.emitters.push_back(added_);
            };
        % for i in range(num_inputs()):
            add_("input", ${", ".join(companion.entry(v, i) for v in (powers_db, angles, delays, carrier_offsets, clock_ppms))});
        % endfor
        % for i in range(0 if interferer == "none" else max(len(v()) for v in (interferer_db, interferer_angle, interferer_offset))):
            add_("${interferer}", ${companion.entry(interferer_db, i)}, ${companion.entry(interferer_angle, i)}, 0, ${companion.entry(interferer_offset, i)}, 0);
        % endfor
            this->${id} = noncoherent::array_channel::make(
                ${companion.cpp_waveform(waveform)}, settings_);
        }
    callbacks:
    - set_snr(${snr_db})
    - |-
        % for i in range(num_inputs() + (0 if interferer == "none" else max(len(v()) for v in (interferer_db, interferer_angle, interferer_offset)))):
        this->${id}->set_speed(${i}, ${speed_kmh});
        % endfor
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
        <%! from gnuradio.noncoherent import companion %>\
        % for i in range(0 if interferer == "none" else max(len(v()) for v in (interferer_db, interferer_angle, interferer_offset))):
        this->${id}->set_power(${num_inputs() + i}, ${companion.entry(interferer_db, i)});
        % endfor
    - |-
        <%! from gnuradio.noncoherent import companion %>\
        % for i in range(0 if interferer == "none" else max(len(v()) for v in (interferer_db, interferer_angle, interferer_offset))):
        this->${id}->set_angle(${num_inputs() + i}, ${companion.entry(interferer_angle, i)});
        % endfor
    link: ['gnuradio-noncoherent']
    translations:
        'True': 'true'
        'False': 'false'

documentation: |-
    Simulates what a uniform linear array hears: transmitters, interferers, multipath, imperfect radios and noise. One input per transmit antenna, and one output per antenna. It has no clock: put a Throttle before it to watch it live.

    Waveform: gives the subcarrier spacing, and the band that the SNR refers to.
    SNR: dB per antenna and per used subcarrier, for a transmitter at 0 dB.
    Seed: the same seed and inputs give the same output.

    Angles (degrees from broadside), Powers (dB), Delays (samples), Offsets (of the carrier, in subcarrier spacings), Clock Errors (ppm): one number for all transmitters, or a list with one each.
    Antennas Each: of a transmitter. They share its oscillator and its power, and each has paths of its own.
    Input Power: the mean square of an input's bursts. This module's transmitters give 0.0625.

    Interferer: another link of the same waveform, white noise, a tone at Its Offset, or narrowband noise or a chirp around that. Lists for Its Power, Angle or Offset make several. Its Power is in dB over a transmitter at 0 dB: per subcarrier for a link or noise, and in total for the others.
    Its Bandwidth: 0 gives narrowband noise 10 subcarriers, and a chirp the signal's band. Its Sweep is the length of one chirp.
    Its Duty: the share of the time that it is on, in bursts whose mean length is Its Bursts.

    Each emitter reaches the array through its own cluster of paths. Angle Spread is that cluster's width, and Delay Spread the decay of its echoes, which end at Longest Echo; 0 gives one direction, or one tap. Direct Share is the part of the power in a steady direct ray. A room sets all of these.
    A profile is one of 3GPP's delay tables, from TS 36.104 (EPA, EVA, ETU) or TR 38.901 (TDL). Its delays are in seconds, so set the Sample Rate. Its Delay Spread is r.m.s.; None is the table's own, or 100e-9 for a TDL. In a Street its echoes come from all round, and on a Mast from within the Angle Spread.
    Speed, or either Doppler, moves every transmitter and interferer; give one of the three. Doppler is the largest shift of a path. Hertz need the Sample Rate, and km/h the Carrier too.
    Unscaled: lets a seed's channel be weak or strong. Otherwise it is scaled to deliver the stated SNR.

    Gain Error and Phase Error: each antenna's is uniform within plus or minus this. 180 degrees is an uncalibrated array.
    Skews, Lags, Own Offsets: empty, or for each antenna its delay, how much earlier its stream starts, and the offset of its own oscillator.

    Transmitters and receivers each have phase noise of a Linewidth, an I/Q image that lies Image Rejection below the signal, and an amplifier that saturates Back-off above the mean power. None leaves out the last two. ADC Bits rounds I and Q, which clip ADC Headroom above the whole received power; 0 bits is exact.

    The SNR, the speed, and every power and angle, can change while running.

file_format: 1
