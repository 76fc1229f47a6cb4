# SPDX-License-Identifier: GPL-3.0-or-later
"""What real radios do to a stream, on eigen_rx and on the chain of primitive blocks."""

import numpy as np
import numpy_channel
import pmt
import pytest
from flow import command, gaussian, receive, receive_with_primitives, transmit
from gnuradio import gr, noncoherent as nc

FORM = nc.waveform()
PACKETS = [np.random.default_rng(k).bytes(FORM.payload_bytes) for k in range(6)]
SENT = numpy_channel.offset(transmit(FORM, PACKETS), 2.6)

both_receivers = pytest.mark.parametrize("receiver", [receive, receive_with_primitives])


def at(frame, share=0.5):
    """The position of a point within a frame."""
    return int(FORM.symbol_samples + (frame + share) * FORM.frame_samples)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def heard(rng):
    clean = numpy_channel.uncalibrated(rng, numpy_channel.multipath(rng, SENT, 4, 10))
    return clean + numpy_channel.noise(rng, clean.shape, 20)


def lost(got):
    assert all(packet in PACKETS for packet in got)
    return {k for k, packet in enumerate(PACKETS) if packet not in got}


@both_receivers
@pytest.mark.parametrize("bad", [np.nan, np.inf, 3e38])
def test_bad_samples_cost_at_most_the_frames_they_touch(receiver, heard, bad):
    heard[:, :100] = heard[1, at(1)] = bad
    heard[:, at(3, 0) : at(3, 0.9)] = bad
    assert lost(receiver(FORM, heard)[0]) == {3}


@both_receivers
@pytest.mark.parametrize("level", [1e-6, 32768])
def test_level_does_not_matter(receiver, heard, level):
    assert not lost(receiver(FORM, heard * level)[0])


@both_receivers
@pytest.mark.parametrize("value", [0, np.nan, 1])
def test_constant_input_gives_nothing(receiver, value):
    got, reports, _ = receiver(FORM, np.full((3, 60000), value))
    assert got == reports == []


def clip(samples):
    limit = 0.5 * samples.std()
    return np.clip(samples.real, -limit, limit) + 1j * np.clip(samples.imag, -limit, limit)


ANTENNA_FAULTS = {
    "dead": lambda y, rng: 0,
    "bad_samples": lambda y, rng: np.nan,
    "duplicated": lambda y, rng: y[0],
    "clipped": lambda y, rng: clip(y[2]),
    "loud": lambda y, rng: 10 * y[2],
    "noisy": lambda y, rng: y[2] + numpy_channel.noise(rng, y[2].shape, 0),
    "late": lambda y, rng: np.roll(y[2], 3),
    "mirrored": lambda y, rng: y[2].conj(),
}


@both_receivers
@pytest.mark.parametrize("fault", ANTENNA_FAULTS)
def test_a_faulty_antenna_is_survived_and_named(receiver, fault, heard, rng, tmp_path):
    heard[2] = ANTENNA_FAULTS[fault](heard, rng)
    got, reports, _ = receiver(FORM, heard)
    assert not lost(got)
    np.save(tmp_path / "heard.npy", heard)
    (named,) = command("inspect", tmp_path / "heard.npy")[1]["antenna_faults"]
    assert (named["antenna"], named["fault"]) == (2, fault)
    (sentence,) = reports[-1]["antenna_faults"]
    assert sentence.split()[:3] == named["description"].split()[:3]


@pytest.mark.parametrize("antennas", [2, 4, 8])
def test_healthy_antennas_are_not_blamed(antennas, rng, tmp_path):
    for snr_db in (-5, 10, 40) * 4:
        clean = numpy_channel.multipath(rng, SENT[:20000], antennas, rng.uniform(-60, 60))
        np.save(tmp_path / "heard.npy", clean + numpy_channel.noise(rng, clean.shape, snr_db))
        assert command("inspect", tmp_path / "heard.npy")[1]["antenna_faults"] == []


@both_receivers
def test_phases_may_jump_and_drift(receiver, heard, rng):
    for position in at(1, 0), at(2, 0), at(4):
        heard[:, position:] = numpy_channel.uncalibrated(rng, heard[:, position:])
    drift = np.outer(rng.uniform(-0.5, 0.5, 4), np.arange(heard.shape[1])) / FORM.frame_samples
    assert lost(receiver(FORM, heard * np.exp(1j * drift))[0]) <= {4}


@both_receivers
@pytest.mark.parametrize("antennas", [1, 4])
@pytest.mark.parametrize("subcarriers", [[0], [41.37], [0, -20.5]])
def test_tones_30_db_up_are_cancelled(receiver, heard, rng, antennas, subcarriers):
    heard = np.hstack([numpy_channel.noise(rng, (4, 50000), 20), heard])[:antennas]
    for frequency in subcarriers:
        tone = numpy_channel.offset(np.ones(heard.shape[1]), frequency)
        heard = (
            heard + numpy_channel.uncalibrated(rng, np.tile(tone, (antennas, 1))) * 0.25 * 10**1.5
        )
    got, reports, _ = receiver(FORM, heard)
    assert not lost(got) and len(reports) == len(PACKETS)


@both_receivers
@pytest.mark.parametrize("period", [700, 9000, 50000])
def test_an_interferer_may_switch_on_and_off(receiver, heard, rng, period):
    on = np.arange(heard.shape[1]) % period < period / 2
    direction = np.exp(1j * np.pi * np.sin(np.radians(55)) * np.arange(4))
    got, reports, _ = receiver(FORM, heard + np.outer(direction, gaussian(rng, len(on)) * on) * 2.5)
    assert not lost(got) and len(reports) == len(PACKETS)


def test_one_antenna_rides_out_bursts_that_its_code_has_room_for(rng):
    form = nc.waveform(code_rate=2 / 3)
    packets = [rng.bytes(form.payload_bytes) for _ in range(4)]
    heard = numpy_channel.multipath(rng, transmit(form, packets), 1, 0)
    # Six symbols of each frame, which spoils a sixth of its tiles.
    on = np.arange(heard.shape[1]) % form.frame_samples // 1440 == 7
    heard += numpy_channel.noise(rng, heard.shape, 20) + gaussian(rng, len(on)) * on * 8
    assert receive(form, heard)[0] == packets


@both_receivers
@pytest.mark.parametrize("missing", [1, 100, 256, 288, 512, 2000, 9000])
def test_unmarked_missing_samples_cost_only_their_frame(receiver, heard, missing):
    heard = np.delete(heard, np.s_[at(2, 0.3) : at(2, 0.3) + missing], 1)
    assert lost(receiver(FORM, heard)[0]) <= {2}


def radio_tags(position, sample, frequency=2.4e9):
    time = pmt.make_tuple(pmt.from_uint64(100), pmt.from_double(sample / 1e6))
    values = {"rx_time": time, "rx_rate": pmt.to_pmt(1e6), "rx_freq": pmt.to_pmt(frequency)}
    return [gr.python_to_tag([position, pmt.intern(k), v, pmt.PMT_F]) for k, v in values.items()]


@pytest.mark.parametrize("missing, hit", [(10, {1}), (15000, {1, 2}), (40000, {1, 2, 3})])
def test_a_marked_gap_drops_and_counts_the_frames_it_hits(heard, missing, hit):
    heard = np.delete(heard, np.s_[at(1) : at(1) + missing], 1)
    repeated = radio_tags(at(0), at(0))
    tags = radio_tags(0, 0) + repeated + radio_tags(at(1), at(1) + missing)
    got, reports, receiver = receive(FORM, heard, tags)
    counts = receiver.sync_counts()
    assert lost(got) == hit and all(report["crc_ok"] for report in reports)
    assert (counts.gaps, counts.samples_missing, counts.frames_dropped) == (1, missing, len(hit))
    seconds, fraction = reports[-1]["rx_time"]
    assert seconds == 100 and fraction * 1e6 == pytest.approx(at(5, 0) + 8, abs=8)


def test_a_retune_drops_its_frame_and_malformed_tags_do_nothing(heard):
    junk = [
        gr.python_to_tag([at(0), pmt.intern(key), pmt.PMT_T, pmt.PMT_F])
        for key in ("rx_time", "rx_freq")
    ]
    got, _, receiver = receive(
        FORM, heard, radio_tags(0, 0) + junk + radio_tags(at(3), at(3), 2.5e9)
    )
    counts = receiver.sync_counts()
    assert lost(got) == {3} and (counts.gaps, counts.retunes, counts.frames_dropped) == (0, 1, 1)
