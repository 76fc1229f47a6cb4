# SPDX-License-Identifier: GPL-3.0-or-later
"""How commands take rates and recordings, and protect their outputs."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio.noncoherent.cli import outputs, recordings, units

from recording_files import signal, stored, write_sigmf

X = signal(2, 1000)

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def test_hertz():
    for text in ("2.01e9", "2.01G", "2010MHz", " 2010 mhz", "2010MS/s", "2010Msps", "2_010_000k"):
        assert units.hertz(text) == 2.01e9
    assert units.hertz("-.5kHz") == -500
    for text in ("", "G", "2,4G", "nan", "inf", "1e999", "2.4GB", "1 000"):
        with pytest.raises(argparse.ArgumentTypeError, match="2400MHz"):
            units.hertz(text)
    with pytest.raises(argparse.ArgumentTypeError, match="from 1 to 1e12"):
        units.sample_rate("0")


def test_recording_arguments(capsys):
    Path("a.dat").write_bytes(stored(X, "ci16_le") + b"x")
    parser = argparse.ArgumentParser()
    recordings.add_recording_arguments(parser, antennas_flag="--input-antennas")
    args = parser.parse_args("a.dat --format ci16 --input-antennas 2 --rate 20MS/s".split())
    reader = recordings.open_recording(args)
    assert (reader.read() == X).all() and reader.info().sample_rate == 20e6
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err.startswith("warning: a.dat: the last sample")


def test_standard_input():
    copy = (
        "import sys; from gnuradio.noncoherent import recording_reader as reader;"
        "sys.stdout.buffer.write(reader('-', 'cu8', 2).read(9999).tobytes())"
    )
    result = subprocess.run(
        [sys.executable, "-c", copy], input=stored(X, "cu8"), stdout=subprocess.PIPE, check=True
    )
    assert result.stdout == X.tobytes()
    Path("a.dat").write_bytes(b"header" + stored(X, "cu8"))
    with open("a.dat", "rb") as file:
        file.seek(6)
        assert subprocess.check_output([sys.executable, "-c", copy], stdin=file) == X.tobytes()


def test_an_output_never_replaces_an_input():
    write_sigmf("a", X)
    inputs = ["a.sigmf-meta", "a.sigmf-data"]
    os.symlink("a.sigmf-data", "soft")
    os.link("a.sigmf-data", "hard.sigmf-data")
    for output in ("./a.sigmf-meta", "soft", "hard.sigmf-data"):
        with pytest.raises(ValueError, match="would replace the input a.sigmf"):
            outputs.refuse_overwriting(output, inputs)
    for output in ("a", "hard.sigmf-meta"):
        with pytest.raises(ValueError, match="would replace the input a.sigmf"):
            outputs.refuse_overwriting_sigmf(output, inputs)
    outputs.refuse_overwriting("a", inputs)
    outputs.refuse_overwriting_sigmf("b", inputs)


def test_replacing_happens_only_on_success():
    Path("out").write_bytes(b"earlier")
    os.chmod("out", 0o640)
    os.symlink("out", "link")
    with pytest.raises(KeyboardInterrupt), outputs.replacing("link") as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert Path("out").read_bytes() == b"earlier"
    for name in ("link", "new"):
        with outputs.replacing(name) as file:
            file.write(b"later")
    assert Path("out").read_bytes() == b"later"
    Path("usual").touch()
    assert os.stat("new").st_mode == os.stat("usual").st_mode
    assert os.stat("out").st_mode & 0o777 == 0o640
    assert sorted(os.listdir()) == ["link", "new", "out", "usual"]


def test_replacing_special_outputs():
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    with outputs.replacing("pipe") as file:
        file.write(b"through")
    assert os.read(reader, 99) == b"through" and Path("pipe").is_fifo()
    os.close(reader)
    for name, cause in (("gone/out", "does not exist"), (".", "is a folder")):
        with pytest.raises(ValueError, match=cause), outputs.replacing(name):
            pass
