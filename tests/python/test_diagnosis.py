# SPDX-License-Identifier: GPL-3.0-or-later
"""When nothing decodes, rx's advice is right in every scheme: following it gives the files."""

import os
import re

import numpy as np
import pytest
from flow import command

USERS = {"eigen": 1, "multiuser": 2, "tdd": 3, "grassmann": 2}


@pytest.fixture(autouse=True)
def payload(in_scratch_folder, tmp_path):
    (tmp_path / "file").write_bytes(np.random.default_rng(1).bytes(600))


def record(scheme, options="", snr=25):
    files = ["file"] * USERS[scheme]
    sent = "-o", "tx.sigmf-meta", "--scheme", scheme, *options.split()
    air = "-o", "air.sigmf-meta", "--antennas", 4, "--snr", snr
    assert command("tx", *files, *sent)[0] == 0
    assert command("channel", "tx.sigmf-meta", *air)[0] == 0


def rx(scheme, users, options=""):
    outputs = ["-o", os.devnull] * users
    return command("rx", "air.sigmf-meta", "--scheme", scheme, *outputs, *options.split())


def diagnosis(*arguments):
    status, result = rx(*arguments)
    assert status == 3
    return "{cause}: {advice}".format(**result["diagnosis"])


@pytest.mark.parametrize("sent, assumed", [
    ("eigen", "tdd"), ("multiuser", "eigen"), ("tdd", "grassmann"), ("grassmann", "multiuser")])
def test_the_scheme_is_named(sent, assumed):
    record(sent)
    found = diagnosis(assumed, USERS[assumed])
    assert found.startswith("wrong_scheme") and f"try --scheme {sent} " in found
    if sent in ("multiuser", "tdd"):
        assert f"each of {USERS[sent]} users" in found


@pytest.mark.parametrize("scheme, assumed", [("tdd", 2), ("tdd", 8), ("multiuser", 3)])
def test_the_number_of_users_is_named(scheme, assumed):
    record(scheme)
    found = diagnosis(scheme, assumed)
    assert found.startswith("wrong_options") and f"each of {USERS[scheme]} users" in found


@pytest.mark.parametrize("scheme, sent, assumed, cause", [
    ("tdd", "--modulation 16qam", "", "wrong_options"),
    ("tdd", "--trainings 6", "", "wrong_options"),
    ("tdd", "--link-id 5", "", "wrong_waveform"),
    ("multiuser", "--direction frequency", "", "wrong_options"),
    ("multiuser", "--waveform long_echo", "", "wrong_waveform"),
    ("grassmann", "--shares 9,1", "--shares 1,9", "wrong_options"),
    ("grassmann", "--link-id 2", "", "wrong_waveform"),
])
def test_following_the_advice_gives_the_files(scheme, sent, assumed, cause):
    record(scheme, sent)
    found = diagnosis(scheme, USERS[scheme], assumed)
    advised = re.search(r"try (--\S+ \S+)", found)[1]
    assert found.startswith(cause) and advised == sent
    assert rx(scheme, USERS[scheme], advised)[0] == 0


@pytest.mark.parametrize("scheme", ["multiuser", "tdd", "grassmann"])
def test_gain_is_advised_only_when_the_signal_is_weak(scheme):
    record(scheme, snr=-6)
    assert re.match("too_weak.*add gain", diagnosis(scheme, USERS[scheme]))
    record(scheme, "--code-rate 1/2")
    found = diagnosis(scheme, USERS[scheme])
    assert re.match("wrong_waveform.*code rate", found) and "gain" not in found


def test_a_receivers_own_option_is_blamed_when_the_recording_is_sound():
    record("tdd")
    assert re.match("wrong_options.*--swap-iq", diagnosis("tdd", 3, "--swap-iq"))
