# SPDX-License-Identifier: GPL-3.0-or-later
"""Outputs that never replace an input, and that a failed run leaves as they were."""

import contextlib
import errno
import os
import secrets
import stat
import sys
from typing import BinaryIO, Iterable, Iterator, Optional, Union

from ..noncoherent_python import sigmf_writer

AnyPath = Union[str, "os.PathLike[str]"]


def _status(path: AnyPath, standard_stream: int) -> Optional[os.stat_result]:
    try:
        return os.stat(standard_stream if path == "-" else path)
    except OSError:
        return None


def refuse_overwriting(output: AnyPath, inputs: Iterable[AnyPath]) -> None:
    """Raises ValueError if `output` is one of `inputs`, under any name or link.

    For a recording, pass reader.info().files. "-" is standard output or input.
    """
    target = _status(output, 1)
    if target is None or not (stat.S_ISREG(target.st_mode) or stat.S_ISFIFO(target.st_mode)):
        return
    for path in inputs:
        source = _status(path, 0)
        if source is not None and os.path.samestat(source, target):
            raise ValueError(f"{output}: the output would replace the input {path}")


def refuse_overwriting_sigmf(output: AnyPath, inputs: Iterable[AnyPath]) -> None:
    """refuse_overwriting() for both files of the SigMF recording `output`."""
    inputs = list(inputs)
    for path in sigmf_writer.files(output):
        refuse_overwriting(path, inputs)


@contextlib.contextmanager
def replacing(output: AnyPath) -> Iterator[BinaryIO]:
    """A binary file that becomes `output` only if the block ends without an exception.

    An output that cannot be written fails on entry, before any work is done. A link is
    followed, and a replaced file keeps its permissions. Devices, FIFOs and "-" (standard
    output) are written directly, and may not be seekable.
    """
    path = os.fspath(output)
    if path == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    earlier = _status(path, 1)
    if not os.path.basename(path) or (earlier and stat.S_ISDIR(earlier.st_mode)):
        raise ValueError(f"'{path}' is a folder; the output needs a file name")
    if earlier and (not stat.S_ISREG(earlier.st_mode) or path.startswith("/dev/std")):
        with open(path, "ab") as device:
            yield device
        return

    target = os.path.realpath(path)
    folder, name = os.path.split(target)
    if not os.path.isdir(folder):
        raise ValueError(f"{path}: the folder {folder} does not exist")
    if not os.access(target if earlier else folder, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), path)
    temporary = os.path.join(folder, f".{name[:50]}.{secrets.token_hex(4)}.part")
    try:
        with open(temporary, "x+b") as staged:
            if earlier:
                os.fchmod(staged.fileno(), earlier.st_mode & 0o777)
            yield staged
        os.replace(temporary, target)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(temporary)
