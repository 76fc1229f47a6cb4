# SPDX-License-Identifier: GPL-3.0-or-later
"""The results file, from which an interrupted run resumes.

It has one JSON object on each line, for each finished batch of trials: "format" (1),
"version", "command", "experiment", "settings", "seed", "first", "trials", "sums", "squares".
"""

import json
import os
from typing import Any, Optional

from ..noncoherent_python import __version__
from .points import Tally

FORMAT = 1
_IDENTITY = ("version", "experiment", "settings", "seed", "first", "trials")


def _key(record: dict[str, Any]) -> str:
    return json.dumps([record[name] for name in _IDENTITY], sort_keys=True)


class Store:
    """Without a path, results last as long as the object."""

    def __init__(self, path: Optional[str], command: str) -> None:
        self._path, self._command = path, command
        self._tallies: dict[str, Tally] = {}
        self._line_is_open = False
        if path is not None and os.path.exists(path):
            with open(path, encoding="utf-8-sig", errors="replace") as file:
                for number, line in enumerate(file, 1):
                    self._load(line, f"{path}, line {number}")

    def _load(self, line: str, where: str) -> None:
        self._line_is_open = not line.endswith("\n")
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            if '{"format"'.startswith(line.strip()[:9]):
                return  # blank, or cut short by a crash; its batch runs again
            raise ValueError(f"{where}: not a results file") from None
        try:
            if record["format"] > FORMAT:
                raise ValueError(f"{where}: results format {record['format']} is too new")
            self._tallies[_key(record)] = Tally(record["trials"], record["sums"], record["squares"])
        except (KeyError, TypeError):
            raise ValueError(f"{where}: not a results file") from None

    def find(self, batch: dict[str, Any]) -> Optional[Tally]:
        return self._tallies.get(_key({"version": __version__, **batch}))

    def save(self, batch: dict[str, Any], tally: Tally) -> None:
        record = {"format": FORMAT, "version": __version__, "command": self._command, **batch}
        self._tallies[_key(record)] = tally
        if self._path is not None:
            line = json.dumps({**record, "sums": tally.sums, "squares": tally.squares})
            try:
                with open(self._path, "a", encoding="utf-8") as file:
                    file.write("\n" * self._line_is_open + line + "\n")
            except OSError as error:  # a failed write does not name its file
                raise OSError(error.errno, error.strerror, self._path) from None
            self._line_is_open = False
