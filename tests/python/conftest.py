# SPDX-License-Identifier: GPL-3.0-or-later
import ctypes
import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def real_data():
    """The folder of other people's recordings, which the project does not ship."""
    folder = os.environ.get("NONCOHERENT_TEST_DATA")
    if not folder:
        pytest.skip("NONCOHERENT_TEST_DATA is not set")
    return Path(folder)


@pytest.fixture
def no_network():
    """Moves this thread, and those that it starts, to a network namespace with no interface."""
    libc, new_network = ctypes.CDLL(None), 0x40000000  # CLONE_NEWNET
    with open("/proc/thread-self/ns/net") as usual:
        if libc.unshare(new_network) != 0:
            pytest.skip("only root can make a network namespace")
        try:
            yield
        finally:
            assert libc.setns(usual.fileno(), new_network) == 0


@pytest.fixture
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
