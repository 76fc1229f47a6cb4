# SPDX-License-Identifier: GPL-3.0-or-later
"""noncoherent.sigmf-ext.md against what the module writes and reads."""

import json
import re
from pathlib import Path

import pytest
from flow import command
from gnuradio import noncoherent as nc

SPECIFICATION = (Path(__file__).parents[2] / "noncoherent.sigmf-ext.md").read_text()

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def test_it_has_the_version_and_the_fields_that_are_written():
    Path("file").write_text("hello")
    assert command("tx", "file", "-o", "tx")[0] == 0
    link = nc.recording_reader("tx").info().link
    with nc.recording_writer("a", 1, 1e6, link=link) as writer:
        writer.new_capture(time=(12, 0.5))
        writer.write([0j])
    text = Path("a.sigmf-meta").read_text()
    (extension,) = json.loads(text)["global"]["core:extensions"]
    assert SPECIFICATION.splitlines()[0].endswith(f" v{extension['version']}")
    written = {*re.findall(r'"noncoherent:(\w+)"', text), *json.loads(link)}
    assert written == set(re.findall(r"^\| `(\w+)` \|", SPECIFICATION, re.M))


def test_its_example_is_understood():
    Path("a.sigmf-meta").write_text(re.search(r"```json\n(.*?)```", SPECIFICATION, re.S)[1])
    Path("a.sigmf-data").write_bytes(bytes(8000))
    assert nc.recording_reader("a").info().captures[0].time == (12, 0.5)
    assert command("inspect", "a")[1]["sent_as"].startswith("tdd scheme, 3 users")
