# SPDX-License-Identifier: GPL-3.0-or-later
"""A file that rx is receiving, and where it ends up."""

import contextlib
import os
import shutil
import tempfile
from typing import Any, Iterator

from ..noncoherent_python import file_receiver
from .outputs import replacing
from .report import counted


class _Unwanted(Exception):
    """Leaves a replacing() block without replacing anything."""


class ReceivedFile:
    """Collects a file in `folder`. deliver() then hands over what arrived."""

    def __init__(self, output: str, folder: str) -> None:
        self.output = output
        self._staged = os.path.join(folder, "payload")
        self.block = file_receiver(self._staged)

    def deliver(self) -> dict[str, Any]:
        """Writes the file, and returns its part of the report.

        An incomplete file has zeros where bytes are missing. It never replaces an earlier
        file, but goes beside it.
        """
        progress = self.block.progress()
        if progress.error:
            raise ValueError(f"{self.output}: {progress.error}")
        written = None
        if progress.started:
            written = self.output
            while not progress.complete and os.path.isfile(written) and os.path.getsize(written):
                written += ".partial"
            staged = self._staged if progress.complete else self._staged + ".part"
            with open(staged, "rb") as source, replacing(written) as target:
                shutil.copyfileobj(source, target)
        return {
            "output": written,
            "complete": progress.complete,
            "bytes": progress.received,
            "size": progress.size if progress.started else None,
            "missing": progress.missing,
            "other_packets": progress.other_packets,
        }


@contextlib.contextmanager
def receiving(output: str) -> Iterator[ReceivedFile]:
    """Fails on entry if `output` cannot be written, and leaves no temporary file."""
    plain = output != "-" and (os.path.isfile(output) or not os.path.exists(output))
    plain = plain and not output.startswith("/dev/")
    if plain or os.path.isdir(output):
        with contextlib.suppress(_Unwanted), replacing(output):
            raise _Unwanted
    beside = os.path.dirname(os.path.realpath(output)) if plain else None
    with tempfile.TemporaryDirectory(prefix=".gr_noncoherent.", dir=beside) as folder:
        yield ReceivedFile(output, folder)


def describe_file(file: dict[str, Any]) -> str:
    """A line about one result of deliver()."""
    if file["output"] is None:
        others = file["other_packets"]
        hint = f"; {counted(others, 'packet')} arrived that tx did not send" if others else ""
        return f"Nothing of the file arrived{hint}."
    if file["complete"]:
        return f"{file['output']}: complete, {counted(file['bytes'], 'byte')}"
    ranges = [f"{begin}-{end - 1}" for begin, end in file["missing"]]
    more = f" and {len(ranges) - 20} more ranges (see --json)" if len(ranges) > 20 else ""
    return (
        f"{file['output']}: incomplete, {file['bytes']:,} of {counted(file['size'], 'byte')}; "
        f"missing bytes {', '.join(ranges[:20])}{more}"
    )
