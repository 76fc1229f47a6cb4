# SPDX-License-Identifier: GPL-3.0-or-later
"""What commands store, pipe and write, and what rx makes of other or hostile contents."""

import errno
import json
import os
import struct
import subprocess
import time
import zlib
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from flow import command, transmit
from gnuradio import noncoherent as nc
from gnuradio.noncoherent import cli
from gnuradio.noncoherent.cli import live, outputs, progress, tx

from recording_files import stored, write_sigmf
from test_commands import PROGRAM

FORM = nc.waveform()
PAYLOAD = np.random.default_rng(1).bytes(3000)


@pytest.fixture(autouse=True)
def payload(in_scratch_folder):
    Path("file").write_bytes(PAYLOAD)


def chunk(data, offset=0, size=None, crc=None):
    """A packet of a file, as docs/on-air-format.md gives it."""
    size, crc = len(data) if size is None else size, zlib.crc32(data) if crc is None else crc
    numbers = crc.to_bytes(4, "big") + size.to_bytes(5, "big") + offset.to_bytes(5, "big")
    return b"NF" + numbers + data


def record(*packets):
    return write_sigmf("air", transmit(FORM, packets)[None])


@pytest.mark.parametrize("users, options", [
    (1, "--waveform long_echo --code-rate 1/2 --link-id 5"),
    (2, "--scheme multiuser --direction frequency --doping 5"),
    (3, "--scheme tdd --modulation 16qam --trainings 6"),
    (1, "--scheme tdd --only-user 2/4"),
    (2, "--scheme grassmann --shares 1,12 --codebook 4x2x8 --codebook 4x2x16"),
])
def test_rx_needs_no_option_that_the_recording_stores(users, options):
    assert command("tx", *["file"] * users, "-o", "tx", *options.split())[0] == 0
    assert command("channel", "tx", "-o", "air", "--snr", 28)[0] == 0
    status, result = command("rx", "air", "--folder", "all")
    assert status == 0 and len(result["files"]) == users
    assert all(Path(file["output"]).read_bytes() == PAYLOAD for file in result["files"])
    assert command("rx", "air", "-o", "first")[0] == 0 and Path("first").read_bytes() == PAYLOAD
    assert f"{users} user" in command("inspect", "air")[1]["sent_as"]


def test_what_is_typed_outranks_what_is_stored():
    assert command("tx", "file", "-o", "tx", "--code-rate", "1/2", "--link-id", 5)[0] == 0
    for typed, status in [("--link-id 5", 0), ("--link-id 0", 3), ("--waveform default", 3)]:
        assert command("rx", "tx", "-o", os.devnull, *typed.split())[0] == status


def test_the_extension_is_declared_and_fits_the_schema(real_data):
    assert command("tx", "file", "-o", "tx", "--scheme", "tdd", "--trainings", 6)[0] == 0
    document = json.loads(Path("tx.sigmf-meta").read_text())
    schema = json.loads((real_data / "sigmf" / "sigmf-schema.json").read_text())
    jsonschema.Draft202012Validator(schema).validate(document)
    assert document["global"]["core:extensions"] == [
        {"name": "noncoherent", "version": "1.0.0", "optional": True}]
    assert document["global"]["noncoherent:link"]["options"] == {"trainings": "6"}


@pytest.mark.parametrize("link", [
    [], {"scheme": "new"}, {"scheme": "tdd", "users": 10**9}, {"waveform": {"format": 99}},
    {"scheme": "eigen", "options": {"pcap": "victim"}}, {"scheme": "tdd", "options": 3},
    {"scheme": "tdd", "options": {"trainings": {"a": 1}}}])
def test_a_stored_link_that_makes_no_sense_is_ignored_with_a_warning(link, capsys):
    meta = record(chunk(b"data"))
    document = json.loads(meta.read_text())
    document["global"]["noncoherent:link"] = link
    meta.write_text(json.dumps(document))
    assert cli.main(["rx", "air", "-o", "got"]) == 0
    assert "noncoherent:link is ignored" in capsys.readouterr().err
    assert not Path("victim").exists()


def test_a_pipeline():
    line = (f"cat file | {PROGRAM} tx - -o - | {PROGRAM} channel - -o - --antennas 2 --snr 18"
            f" | {PROGRAM} rx - --antennas 2 -o -")
    assert subprocess.run(line, shell=True, capture_output=True).stdout == PAYLOAD


def test_every_form_of_output_gives_the_same_result():
    assert command("tx", "file", "-o", "tx.ci16")[0] == 0
    snr = []
    for name in "air.cf32", "air.ci16", "air.npy", "air.sigmf-meta":
        assert command("channel", "tx.ci16", "-o", name, "--interferer-db", 15)[0] == 0
        status, result = command("rx", name, "--antennas", 4, "-o", "got")
        assert status == 0 and Path("got").read_bytes() == PAYLOAD
        snr.append(result["snr_db"])
    assert abs(np.load("air.npy")).max() > 2, "so that integers would have clipped"
    assert snr[0] == snr[2] == snr[3] == pytest.approx(snr[1], abs=0.01)


def test_an_interferer_has_its_own_format_and_rate():
    assert command("tx", "file", "-o", "tx")[0] == 0
    Path("hum").write_bytes(stored(0.5 * np.exp(2j * np.pi * np.arange(8000) / 16)[None], "cu8"))
    options = "--interferer hum --interferer-format cu8 --interferer-rate 4M --interferer-db 20"
    assert command("channel", "tx", "-o", "air.npy", "--interferer-offset", 0,
                   *options.split())[0] == 0
    heard = np.load("air.npy")[0]
    assert np.fft.fftfreq(len(heard))[abs(np.fft.fft(heard)).argmax()] == pytest.approx(0.25, 1e-3)


def read_pcap(path):
    content = Path(path).read_bytes()
    mark, major, minor, _, _, _, link_type = struct.unpack_from("<IHHiIII", content)
    assert (mark, major, minor) == (0xA1B23C4D, 2, 4)
    at, packets = 24, []
    while at < len(content):
        seconds, nanoseconds, kept, length = struct.unpack_from("<IIII", content, at)
        assert kept == length
        packets.append((seconds + nanoseconds / 1e9, content[at + 16:at + 16 + kept]))
        at += 16 + kept
    return link_type, packets


def test_packets_that_are_no_file_are_reported_and_can_be_saved():
    packets = [bytes([n]) * (100 + n) for n in range(5)]
    status, result = command("rx", record(*packets), "-o", "got")
    assert (status, result["frames_ok"], result["packets"]) == (3, 5, 5)
    assert result["diagnosis"]["cause"] == "not_a_file"
    assert "--pcap" in result["diagnosis"]["advice"]

    status, result = command("rx", "air", "--pcap", "got.pcap", "--pcap-link", "ip")
    assert status == 0 and "diagnosis" not in result
    link_type, saved = read_pcap("got.pcap")
    assert link_type == 101 and [packet for _, packet in saved] == packets
    assert np.diff([when for when, _ in saved]) == pytest.approx(FORM.frame_samples / 1e6, 1e-4)


def test_a_second_file_is_reported_and_a_folder_gets_them_all():
    record(chunk(b"first"), chunk(b"half", 4, 8, 7), chunk(b"second"), chunk(b"first"))
    status, result = command("rx", "air", "-o", "got")
    assert status == 0 and Path("got").read_bytes() == b"first"
    assert [(file["bytes"], file["size"]) for file in result["unsaved_files"]] == [(4, 8), (6, 6)]
    for runs in 1, 2:
        status, result = command("rx", "air", "--folder", "all")
        saved = [Path(file["output"]).read_bytes() for file in result["files"]]
        assert status == 3 and saved == [b"first", b"\0\0\0\0half", b"second"]
        assert len(os.listdir("all")) == 3 * runs


def test_disk_follows_what_arrived_and_not_what_a_frame_claims():
    status, result = command("rx", record(chunk(b"data", 5 * 10**11, 10**12)), "-o", "got")
    assert (status, result["diagnosis"]["cause"]) == (3, "too_large") and not Path("got").exists()
    status, result = command("rx", "air", "-o", "got", "--max-file-size", "1TB")
    assert (status, result["bytes"], os.path.getsize("got")) == (3, 4, 10**12)
    assert os.stat("got").st_blocks < 1000
    os.remove("got")

    record(chunk(b"forged", 0, 10**12), chunk(b"data", 0, 4 * 10**9, 1))
    done = subprocess.run([PROGRAM, "rx", "air", "-o", "-"], capture_output=True)
    assert (done.returncode, done.stdout) == (3, b"data") and b"ends at byte 4" in done.stderr


def test_incomplete_files_are_numbered():
    record(chunk(b"half", 0, 8))
    names = [command("rx", "air", "-o", "x")[1]["files"][0]["output"] for _ in range(4)]
    assert names == ["x", "x.partial", "x.partial.2", "x.partial.3"]


def test_a_write_error_names_the_file():
    record(chunk(b"data"))
    for words in "tx file -o", "channel air -o", "rx air -o", "rx air --pcap", "inspect air --plot":
        status, message = command(*words.split(), "/dev/full")
        assert status == 2 and "/dev/full: No space left" in message
    with pytest.raises(OSError, match="'out'"), outputs.replacing("out"):
        raise OSError(errno.ENOSPC, "full")


def test_tx_says_first_that_its_output_will_be_huge(capsys):
    frames = -(-10**8 // (FORM.payload_bytes - 16))
    tx.warn_if_huge("out", FORM.frame_samples)
    assert capsys.readouterr().err == ""
    tx.warn_if_huge("out", frames * FORM.frame_samples)
    assert "out will take 7.7 GB" in capsys.readouterr().err


def test_progress_shows_only_in_a_long_run(capsys, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 1e3)
    with progress.showing_progress("receiving", lambda: 10**6, 4 * 10**6):
        pass
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(live, "LOG_SECONDS", 0)
    with progress.showing_progress("receiving", lambda: 10**6, 4 * 10**6):
        while not (shown := capsys.readouterr().err):
            time.sleep(0.01)
    assert shown.startswith("receiving: 1.0 of 4.0 million samples, 25%")
