# SPDX-License-Identifier: GPL-3.0-or-later
"""tx, channel, rx, inspect and demo, as a user runs them."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from flow import command, gaussian
from gnuradio import noncoherent as nc

PROGRAM = Path(nc.__path__[0]).parents[2] / "bin" / "gr_noncoherent"


def send(folder, size, *options):
    payload = np.random.default_rng(size).bytes(size)
    (folder / "sent").write_bytes(payload)
    assert command("tx", folder / "sent", "-o", folder / "tx.sigmf-meta", *options)[0] == 0
    return payload


def samples_of(folder):
    return np.fromfile(folder / "tx.sigmf-data", "c8")


def peak_memory(*words, **streams):
    """Runs the program, and gives its exit status and its peak resident size in MB."""
    process = subprocess.Popen([PROGRAM, *map(str, words)], stdout=subprocess.DEVNULL, **streams)
    _, status, usage = os.wait4(process.pid, 0)
    return os.waitstatus_to_exitcode(status), usage.ru_maxrss / 1024


@pytest.mark.parametrize(
    "channel",
    [
        "--antennas 8 --snr 6 --interferer-db 10 --interferer-angle 45 --carrier-offset 8",
        "--antennas 4 --snr 18 --interferer-db 10 --interferer-angle 45 --carrier-offset -7.5",
        "--antennas 2 --snr 25 --carrier-offset 5.2",
        "--antennas 1 --snr 25 --carrier-offset -8",
    ],
)
def test_a_megabyte_comes_back_byte_for_byte(channel, tmp_path):
    payload = send(tmp_path, 1_000_000)
    heard = tmp_path / "heard.sigmf-meta"
    assert (
        command("channel", tmp_path / "tx", "-o", heard, "--clock-ppm", 40, *channel.split())[0]
        == 0
    )
    status, result = command("rx", heard, "-o", tmp_path / "got")
    heard.with_suffix(".sigmf-data").unlink()
    assert status == 0 and (tmp_path / "got").read_bytes() == payload
    assert result["complete"] and result["bytes"] == 1_000_000
    assert result["frames_detected"] == result["frames_ok"] == 512
    assert result["samples"] > 512 * 18720 and result["seconds"] > 0


@pytest.mark.parametrize("size", [0, 1])
def test_tiny_files_come_back(size, tmp_path):
    payload = send(tmp_path, size)
    assert command("rx", tmp_path / "tx", "-o", tmp_path / "got")[0] == 0
    assert (tmp_path / "got").read_bytes() == payload


def test_missing_frames_are_listed_and_an_earlier_output_survives(tmp_path):
    payload = send(tmp_path, 10_000)
    samples = samples_of(tmp_path)
    samples[2 * 18720 : 3 * 18720] = 0
    samples.tofile(tmp_path / "cut.cf32")
    chunk = nc.waveform().payload_bytes - 16
    kept = payload[: 2 * chunk] + bytes(chunk) + payload[3 * chunk :]

    status, result = command("rx", tmp_path / "cut.cf32", "-o", tmp_path / "got")
    assert (status, result["complete"], result["missing"]) == (3, False, [[2 * chunk, 3 * chunk]])
    assert result["bytes"] == 10_000 - chunk and (tmp_path / "got").read_bytes() == kept

    (tmp_path / "got").write_bytes(payload)
    assert command("rx", tmp_path / "cut.cf32", "-o", tmp_path / "got")[0] == 3
    assert (tmp_path / "got").read_bytes() == payload
    assert (tmp_path / "got.partial").read_bytes() == kept
    assert not list(tmp_path.glob(".*"))


def test_nothing_decoded_names_the_stage_and_the_cause(tmp_path):
    def diagnosis(samples, *options):
        np.save(tmp_path / "heard.npy", np.atleast_2d(samples).astype("c8"))
        status, result = command("rx", tmp_path / "heard.npy", "-o", tmp_path / "got", *options)
        assert status == 3 and not (tmp_path / "got").exists()
        return "{stage} {cause}: {advice}".format(**result["diagnosis"])

    rng = np.random.default_rng(1)
    send(tmp_path, 3000)
    sent = samples_of(tmp_path)
    assert "synchronisation no_signal: every sample is zero" in diagnosis(0 * sent)
    assert "no_signal: the samples look like noise" in diagnosis(gaussian(rng, 2, 40000))
    assert "swapped_iq" in diagnosis(sent.imag + 1j * sent.real)
    assert command("rx", tmp_path / "heard.npy", "-o", os.devnull, "--swap-iq")[0] == 0
    assert "try --link-id 0" in diagnosis(sent, "--link-id", 3)
    assert "try --waveform default" in diagnosis(sent, "--waveform", "long_echo")
    assert "decoding too_weak" in diagnosis(sent + 0.25 * gaussian(rng, len(sent)))
    assert "no_preamble" in diagnosis(np.repeat(sent, 2))
    send(tmp_path, 3000, "--code-rate", "1/2")
    assert "decoding wrong_waveform" in diagnosis(samples_of(tmp_path))


def test_bad_input_is_named_with_status_2(tmp_path):
    send(tmp_path, 100)
    sent, tx, out = tmp_path / "sent", tmp_path / "tx.sigmf-meta", tmp_path / "out"
    before = samples_of(tmp_path)
    for words, cause in (
        (["tx", tmp_path / "absent", "-o", tx], "absent: No such file"),
        (["tx", sent, sent, "-o", tx], "carries one file"),
        (["tx", sent, "-o", tx, "--waveform", "quick"], "neither a preset"),
        (["channel", tx, "-o", tx], "would replace the input"),
        (["channel", tx, "-o", out, "--antennas", 0], "from 1 to 256"),
        (["channel", tx, "-o", out, "--snr", "nan"], "not a number"),
        (["channel", tx, "-o", out, "--angle", "-10,10"], "2 values"),
        (["rx", tx, "-o", tmp_path / "tx.sigmf-data"], "would replace the input"),
        (["rx", tx, "-o", tmp_path / "no" / "out"], "does not exist"),
        (["rx", tx, "-o", tmp_path], "is a folder"),
        (["inspect", tx, "--plot", tx], "would replace the input"),
    ):
        status, message = command(*words)
        assert status == 2 and cause in message
    assert np.array_equal(samples_of(tmp_path), before)
    assert len(list(tmp_path.iterdir())) == 3


def test_waveform_files_are_read_with_care(tmp_path):
    path = tmp_path / "link.json"
    text = nc.waveform("fast_fading", link_id=3, code_rate=0.5).to_json()
    path.write_bytes(b"\xef\xbb\xbf" + text.replace("\n", "\r\n").encode())
    assert nc.waveform.load(path).to_json() == text
    payload = send(tmp_path, 2000, "--waveform", path)
    assert command("rx", tmp_path / "tx", "-o", tmp_path / "got", "--waveform", path)[0] == 0
    assert (tmp_path / "got").read_bytes() == payload

    for content, cause in (
        ('{"fftsize": 512}', "'fftsize' is not a waveform setting"),
        ('{"fft_size": "512"}', "fft_size"),
        ('{"fft_size": 9}', "fft_size must be from 64"),
        ('{"format": 2}', "needs a later release"),
        ('{"preset": "x"}', "preset must be one of"),
        ("[" * 1000, "nest"),
        ("[]", "object"),
    ):
        path.write_text(content)
        with pytest.raises(ValueError, match=f"link.json.*{cause}"):
            nc.waveform.load(path)


def test_stdout_carries_only_the_result_even_when_blocks_warn(tmp_path):
    payload = send(tmp_path, 3000)
    raw = np.outer(samples_of(tmp_path), [1, 0]).astype("c8").tobytes()
    words = [PROGRAM, "rx", "-", "--antennas", "2", "-o"]
    done = subprocess.run([*words, os.devnull, "--json"], input=raw, capture_output=True)
    assert json.loads(done.stdout)["antenna_faults"][0]["fault"] == "dead"
    assert b"antenna 1 is dead" in done.stderr
    assert subprocess.run([*words, "-"], input=raw, capture_output=True).stdout == payload


def test_memory_does_not_grow_with_the_recording(tmp_path):
    peaks = []
    for size in 200_000, 4_000_000:
        (tmp_path / "sent").write_bytes(bytes(size))
        tx = peak_memory("tx", tmp_path / "sent", "-o", tmp_path / "tx")
        rx = peak_memory("rx", tmp_path / "tx", "-o", tmp_path / "got")
        (tmp_path / "tx.sigmf-data").unlink()
        assert tx[0] == rx[0] == 0
        peaks.append([tx[1], rx[1]])
    assert np.diff(peaks, axis=0).max() < 3


def test_demo_and_inspect_draw_their_pictures(tmp_path):
    status, result = command("demo", "--plot", tmp_path / "demo.png")
    assert status == 0
    assert list(result["bytes"].values()) == [0, 0, 200_000]
    send(tmp_path, 100)
    assert command("inspect", tmp_path / "tx", "--plot", tmp_path / "inspect.png")[0] == 0
    for name in "demo.png", "inspect.png":
        assert (tmp_path / name).read_bytes()[:4] == b"\x89PNG"


def test_rx_gives_the_same_file_from_other_forms_and_from_the_volk_kernels(tmp_path):
    payload = send(tmp_path, 5000)
    options = "--antennas 11 --snr 6 --interferer-db 10".split()
    assert command("channel", tmp_path / "tx", "-o", tmp_path / "air", *options)[0] == 0
    heard = np.fromfile(tmp_path / "air.sigmf-data", "c8").reshape(-1, 11)
    for antenna, samples in enumerate(heard.T):
        (4000 * samples.copy().view("f4")).astype("<i2").tofile(tmp_path / f"air_ch{antenna}.dat")
    raw = sorted(tmp_path.glob("air_ch*.dat"))
    status, message = command("rx", *raw, "-o", tmp_path / "raw")
    assert status == 2 and "ci16" in message
    assert command("rx", *raw, "--format", "ci16_le", "-o", tmp_path / "raw")[0] == 0
    words = [PROGRAM, "rx", tmp_path / "air", "-o", tmp_path / "volk"]
    subprocess.run(words, env={**os.environ, "NONCOHERENT_KERNELS": "volk"}, check=True)
    assert (tmp_path / "raw").read_bytes() == (tmp_path / "volk").read_bytes() == payload
