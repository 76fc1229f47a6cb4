# SPDX-License-Identifier: GPL-3.0-or-later
"""The receivers while the signal and an interferer both move, in streets made in NumPy."""

import numpy as np
import pytest
from flow import gaussian, receive
from gnuradio import noncoherent as nc
from numpy_room import amplitude, moving

FORM = nc.waveform()

# The Doppler in turns per sample, and the delay spread in samples. At 3.84 MS/s the first two
# are about EVA at 70 Hz and ETU at 300 Hz, and the others that EVA at 1 and 10 MS/s.
CAR, TRAIN, SLOW_RATE, FAST_RATE = (1.8e-5, 1.4), (7.8e-5, 3.5), (7e-5, 0.36), (7e-6, 3.6)


def street(form, packets, antennas, motion, interferer_db, snr_db, seed=0):
    rng = np.random.default_rng([seed, antennas])
    channels = np.pad(nc.transmit(form, packets), ((0, 0), (3000, 3000))) / 0.25
    length = 1 << int(np.ceil(np.log2(channels.shape[1])))
    channels = np.pad(channels, ((0, 0), (0, length - channels.shape[1])))
    sources = [*channels, gaussian(rng, length) * amplitude(interferer_db)]
    air = sum(moving(rng, antennas, *motion, source) for source in sources)
    return air + gaussian(rng, antennas, length) * amplitude(-snr_db)


def random_packets(size, count, user=0):
    rng = np.random.default_rng(user)
    return [rng.bytes(size) for _ in range(count)]


@pytest.mark.parametrize("antennas, motion, snr_db, levels", [
    (2, CAR, 16, [-5, 0, 4, 8, 13, 20, 30]), (4, TRAIN, 7, [-5, 0, 5, 10, 15, 20]),
    (4, SLOW_RATE, 9, [3, 25]), (4, FAST_RATE, 7, [3, 25])])
def test_no_level_of_interferer_hides_the_frames(antennas, motion, snr_db, levels):
    packets = random_packets(FORM.payload_bytes, 6)
    for db in levels:
        got = nc.receive(FORM, street(FORM, packets, antennas, motion, db, snr_db))
        assert got.packets == packets, db
        assert len(got.frames[-1]["interferers"]) <= 1
        assert db < 20 or len(got.frames[-1]["interferers"]) == 1
        assert not any(got.frames[-1]["antenna_lags"])


@pytest.mark.parametrize("preset", ["default", "packet"])
@pytest.mark.parametrize("scheme", ["multiuser", "tdd", "grassmann"])
def test_every_scheme_decodes_in_a_car_under_noise_20_db_up(scheme, preset):
    frame = nc.waveform(preset)
    form = {"multiuser": nc.multiuser_format(frame, 2), "tdd": nc.tdd_format(frame, 2),
            "grassmann": nc.grassmann_format(frame)}[scheme]
    sizes = [form.payload_bytes(user) if scheme == "grassmann" else form.payload_bytes
             for user in range(2)]
    packets = [random_packets(size, 3, user) for user, size in enumerate(sizes)]
    assert nc.receive(form, street(form, packets, 4, CAR, 20, 25)).packets == packets


def test_blocks_and_arrays_agree_on_any_number_of_threads():
    form = nc.waveform("packet")
    packets = random_packets(form.payload_bytes, 6)
    samples = street(form, packets, 2, CAR, 20, 16)
    got, frames, _ = receive(form, samples)
    assert got == packets
    for threads in 1, 3:
        assert [frame["snr_db"] for frame in nc.receive(form, samples, threads=threads).frames] == [
            frame["snr_db"] for frame in frames]
