# SPDX-License-Identifier: GPL-3.0-or-later
"""What a recording says can neither drive the terminal nor lead out of its own folder."""

import json
import os
import tarfile
from pathlib import Path

import pytest
from flow import command
from gnuradio import noncoherent as nc
from gnuradio.noncoherent import cli

from recording_files import signal, write_sigmf

HOSTILE = "a\x1b[2J\nwarning\r\x9b\u202eb"

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def with_link(meta, link):
    document = json.loads(Path(meta).read_text())
    document["global"]["noncoherent:link"] = link
    Path(meta).write_text(json.dumps(document))
    return meta


def sigmf(name="a", **fields):
    return write_sigmf(name, signal(1, 100), **fields)


def collection():
    Path("c.sigmf-collection").write_text(json.dumps({"collection": {"core:streams": [HOSTILE]}}))
    return "c.sigmf-collection"


def archive():
    with tarfile.open("b.sigmf", "w") as file:
        file.add(sigmf(), f"{HOSTILE}.sigmf-meta")
    return "b.sigmf"


def text():
    Path("a.csv").write_text("1 \x9b2J\u202e\n" + "0.1 0.2\n" * 50, encoding="utf-8")
    return "a.csv"


@pytest.mark.parametrize("make", [
    lambda: sigmf(dataset=HOSTILE),
    lambda: sigmf(captures=[{"datetime": HOSTILE}], description=HOSTILE),
    lambda: sigmf(num_channels=HOSTILE),
    lambda: sigmf(HOSTILE, sha512="0"),
    lambda: with_link(sigmf(HOSTILE), {"scheme": HOSTILE}),
    lambda: with_link(sigmf(), {"scheme": "grassmann", "options": {"codebook": [HOSTILE]}}),
    lambda: with_link(sigmf(), {"scheme": "tdd", "options": {HOSTILE: HOSTILE}}),
    lambda: with_link(sigmf(), {"waveform": {"preset": HOSTILE}}),
    collection, archive, text])
def test_each_message_is_one_printable_line(make, capsys):
    path = str(make())
    for words in ["inspect", path], ["rx", path, "-o", os.devnull]:
        cli.main(words)
        out, errors = capsys.readouterr()
        assert errors.count("\n") == 1
        assert (out + errors).replace("\n", "").isprintable()


def test_letters_of_any_script_stay_in_messages():
    with pytest.raises(ValueError, match="données 記録 is missing"):
        nc.recording_reader(sigmf(dataset="données 記録"))


def save_codebook(path):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(nc.grassmann_codebook.load("4x2x8").to_json())


@pytest.mark.parametrize("typed, kept", [
    ("out/mine.json", "mine.json"), ("out/books/mine.json", "books/mine.json"),
    ("private/mine.json", "mine.json"), ("out/4x2x16", "./4x2x16")])
def test_a_codebook_is_found_from_the_recordings_folder(typed, kept):
    os.mkdir("out")
    save_codebook(typed)
    Path("file").write_text("hello")
    words = "--scheme", "grassmann", "--codebook", os.path.abspath(typed)
    assert command("tx", "file", "-o", "out/tx", *words)[0] == 0
    link = json.loads(nc.recording_reader("out/tx").info().link)
    assert link["options"] == {"codebook": [kept]}
    assert command("channel", "out/tx", "-o", "out/air", "--snr", 28)[0] == 0
    save_codebook(f"out/{kept}")
    assert command("rx", "out/air", "-o", "got")[0] == 0 and Path("got").read_text() == "hello"


@pytest.mark.parametrize("stored", ["../mine.json", "b/../../mine.json", "{cwd}/mine.json",
                                    "mine.json"])
def test_a_stored_codebook_cannot_be_outside_that_folder(stored):
    save_codebook("mine.json")
    os.makedirs("out/b")
    options = {"codebook": [stored.format(cwd=os.getcwd())]}
    meta = with_link(sigmf("out/a"), {"scheme": "grassmann", "options": options})
    status, message = command("rx", meta, "-o", "got")
    assert status == 2 and "codebook out/mine.json, which is missing" in message
    assert command("rx", meta, "-o", "got", "--codebook", "mine.json")[0] == 3
    assert command("inspect", meta)[0] == 0


def test_two_codebooks_of_one_name_get_a_warning(capsys):
    for path in "a/mine.json", "b/mine.json":
        save_codebook(path)
    os.mkdir("out")
    words = "--scheme grassmann --codebook a/mine.json --codebook b/mine.json".split()
    assert cli.main(["tx", "a/mine.json", "-o", "out/tx", *words]) == 0
    assert "under the same name" in capsys.readouterr().err
