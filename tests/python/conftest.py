# SPDX-License-Identifier: GPL-3.0-or-later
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
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
