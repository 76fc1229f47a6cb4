# SPDX-License-Identifier: GPL-3.0-or-later
"""When a capture is read wrongly, rx names the options to type, and they give the file."""

import functools
import os
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import scipy.signal
from flow import command, gaussian
from gnuradio import noncoherent as nc

from recording_files import stored, write_sigmf
from virtual_radio import address

PAYLOAD = np.random.default_rng(1).bytes(5000)

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


@functools.lru_cache
def heard(antennas, snr_db, sent="", channel=""):
    """[antenna, sample] after echoes, at a level that integers hold."""
    Path("file").write_bytes(PAYLOAD)
    assert command("tx", "file", "-o", "tx", *sent.split())[0] == 0
    air = "--antennas", antennas, "--snr", snr_db, *channel.split()
    assert command("channel", "tx", "-o", "air.npy", *air)[0] == 0
    samples = np.load("air.npy")
    return samples * 0.15 / samples.std()


def diagnosis(content, options=""):
    Path("raw").write_bytes(content)
    status, result = command("rx", "raw", "-o", "got", *options.split())
    assert status == 3
    return result["diagnosis"]["cause"], result["diagnosis"]["advice"]


def advised(content, options=""):
    """The cause and the options that rx advises, once they have been seen to work."""
    cause, advice = diagnosis(content, options)
    assert "gain" not in advice
    typed = re.fullmatch(".*; try (.*)", advice)[1]
    assert command("rx", "raw", "-o", "got", *options.split(), *typed.split())[0] == 0
    assert Path("got").read_bytes() == PAYLOAD
    return cause, typed


@pytest.mark.parametrize("true, given", [
    ("ci8", "cu8"), ("cu8", "ci8"), ("ci16_be", "ci16_le"), ("ci16_le", "cu16_le"),
    ("ci16_le", "ci8"), ("cu8", "ci16_le"), ("ci16_le", "cf32"), ("cf32_le", "ci16"),
    ("cf64_le", "cf32"), ("cf32_be", "cf32")])
def test_sample_types(true, given):
    found = advised(stored(heard(2, 9), true), f"--antennas 2 --format {given}")
    assert found == ("wrong_format", f"--format {true}")


@pytest.mark.parametrize("datatype, extra", [
    ("cu8", 1), ("ci16_le", 1), ("ci16_le", 2), ("cf32_le", 7)])
def test_slipped_bytes(datatype, extra):
    content = bytes(extra) + stored(heard(1, 16) / 8 ** (datatype != "cu8"), datatype)
    assert advised(content, f"--format {datatype}") == ("wrong_format", f"--skip-bytes {extra}")


def test_a_mirrored_spectrum_is_not_taken_for_a_slip():
    content = stored(heard(1, 16).conj(), "ci8")
    assert advised(content, "--format ci8") == ("swapped_iq", "--swap-iq")


@pytest.mark.parametrize("antennas, planar, given, advice", [
    (2, False, "", "--antennas 2"),
    (4, False, "--antennas 2", "--antennas 4"),
    (3, False, "--antennas 3 --layout planar", "--layout interleaved"),
    (5, True, "--antennas 5", "--layout planar"),
    (4, True, "--antennas 3", "--antennas 4 --layout planar"),
    (8, True, "", "--antennas 8 --layout planar"),  # each antenna alone is too weak
])
def test_antennas_and_layouts(antennas, planar, given, advice):
    samples = heard(antennas, 14 - 14 * np.log10(antennas))
    content = stored(samples.reshape(1, -1) if planar else samples)
    assert advised(content, given) == ("wrong_format", advice)


def widened(samples, ratio, offset):
    """`offset` is a share of the signal's rate. Noise fills the new band, 20 dB down."""
    exact = Fraction(ratio)
    wide = scipy.signal.resample_poly(samples, exact.numerator, exact.denominator, axis=1)
    wide = wide * np.exp(2j * np.pi * offset / float(exact) * np.arange(wide.shape[1]))
    return wide + 0.015 * float(exact) ** 0.5 * gaussian(np.random.default_rng(2), *wide.shape)


@pytest.mark.parametrize("ratio, offset, given, advice", [
    ("2", 0, "--rate 2M", "--signal-rate 1M"),  # which also decodes as twice the antennas
    ("2.4", 0.3, "--rate 2.4M", "--signal-rate 1M --signal-offset 300k"),
    ("2.048", 0, "", "--rate 2.048M --signal-rate 1M"),
    ("20", -6.1, "--rate 5M", "--signal-rate 250k --signal-offset -1.525M"),
    ("1.024", 0, "--rate 1.024M", "--signal-rate 1M"),
    ("1", 0.3, "--rate 1M", "--signal-offset 300k"),
    ("4", 1, "--rate 8M --signal-rate 1M", "--signal-rate 2M --signal-offset 2M"),
])
def test_rates_and_centres(ratio, offset, given, advice):
    content = stored(widened(heard(2, 12), ratio, offset))
    assert advised(content, f"--antennas 2 {given}") == ("no_preamble", advice)


@pytest.mark.parametrize("ppm", [-7000, 1500, 8000])
def test_a_rate_that_is_slightly_wrong(ppm):
    """Near 7,000 ppm preambles are only just lost, and wrong guesses find one by chance."""
    sent = np.pad(heard(1, 60, channel="--room sight")[0], 3000)
    for room in range(3):
        source = nc.emitter("input", 0, nc.room("indoor"), carrier_offset=2.3 * room)
        air = nc.propagate(nc.waveform(), sent, 1, 22, [source], seed=room, phase_error=180)
        slow = scipy.signal.resample(air, round(air.shape[1] / (1 + ppm * 1e-6)), axis=1)
        cause, typed = advised(stored(slow), "--rate 1M")
        assert cause == "no_preamble" and typed.startswith("--signal-rate")


def test_options_are_advised_only_if_they_find_frames():
    noise = 0.1 * gaussian(np.random.default_rng(6), 1, 100_000)
    cause, advice = diagnosis(stored(noise, "ci8"), "--format cu8")
    assert cause == "wrong_format" and "look like ci8" in advice and "noise alone" in advice
    assert "--" not in advice

    advice = diagnosis(stored(heard(2, -2)))[1]
    assert advice.endswith("only its preambles are found; try --antennas 2")
    assert command("rx", "raw", "-o", "got", "--antennas", 2)[1]["frames_detected"] > 0


def test_a_short_signal_beside_a_strong_neighbour():
    rng = np.random.default_rng(3)
    wide = np.pad(widened(heard(1, 18), "4", -1), ((0, 0), (1_000_000, 300_000)))[0]
    band = abs(np.fft.fftfreq(len(wide)) - 0.2) < 0.1
    neighbour = 9 * np.fft.ifft(gaussian(rng, len(wide)) * band)
    capture = wide + neighbour + 0.03 * gaussian(rng, len(wide))
    assert advised(stored(capture[None]), "--rate 4M")[1] == "--signal-rate 1M --signal-offset -1M"


def test_a_carrier_beyond_the_search():
    content = stored(heard(2, 14, channel="--carrier-offset -36"))
    assert advised(content, "--antennas 2") == ("no_preamble", "--max-carrier-offset 38")


def test_several_mistakes_at_once():
    content = stored(heard(3, 12, "--code-rate 1/2"), "ci8")
    assert advised(content, "--format cu8")[1] == "--format ci8 --antennas 3 --code-rate 1/2"
    content = stored(widened(heard(1, 18, "--link-id 9"), "2", 0))
    assert advised(content, "--rate 2M")[1] == "--signal-rate 1M --link-id 9"


def test_a_late_signal_is_found_by_reading_little_of_a_long_recording():
    def bytes_read():
        return int(re.search(r"rchar: (\d+)", Path("/proc/self/io").read_text())[1])

    with open("raw", "wb") as file:  # 8 GB, nearly all of it a hole
        file.seek(6_543_210_000)
        file.write(stored(heard(1, 16, "--link-id 3")))
        file.truncate(8 * 10**9)
    before = bytes_read()
    assert nc.diagnose_recording(nc.recording_reader("raw"), nc.waveform()).advice.endswith(
        "try --link-id 3")
    assert bytes_read() - before < 4e8


def test_a_louder_burst_of_somebody_elses_does_not_hide_the_signal():
    rng = np.random.default_rng(4)
    capture = 0.02 * gaussian(rng, 900_000)
    capture[100_000:300_000] *= 100
    ours = heard(1, 25, "--link-id 3")[0]
    capture[700_000:700_000 + len(ours)] += ours
    assert advised(stored(capture[None]))[1] == "--link-id 3"


def test_gain_is_advised_one_way_and_only_for_snr():
    cause, advice = diagnosis(stored(heard(1, 1), "ci8"), "--format ci8")
    assert cause == "too_weak" and "add gain" in advice
    driven = (30 * heard(2, 25, channel="--interferer-db 12")).copy().view("f4").clip(-0.99, 0.99)
    cause, advice = diagnosis(stored(driven.view("c8"), "ci8"), "--format ci8 --antennas 2")
    assert cause == "clipped" and "gain down" in advice and "add" not in advice
    noise = stored(0.1 * gaussian(np.random.default_rng(5), 1, 100_000))
    cause, advice = diagnosis(noise)
    assert cause == "no_signal" and "gain" not in advice


def test_antennas_that_had_to_be_aligned_are_reported():
    samples = np.pad(heard(3, 10), ((0, 0), (0, 900)))
    samples[2] = np.roll(samples[2], 900)
    status, result = command("rx", write_sigmf("apart", samples), "-o", "got")
    assert status == 0 and result["antenna_lags"][2] == pytest.approx(900, abs=16)
    assert [(it["antenna"], it["fault"]) for it in result["antenna_faults"]] == [(2, "out_of_step")]


def test_a_live_run_is_diagnosed_from_its_recording():
    device = address(file=write_sigmf("live", heard(1, 16, "--link-id 3")))
    for options, words in ("", "--record"), ("--record saved", "try --link-id 3"):
        status, result = command("rx", "--usrp", device, "-o", os.devnull, *options.split())
        advice = result["diagnosis"]["advice"]
        assert status == 3 and words in advice and "gain" not in advice
