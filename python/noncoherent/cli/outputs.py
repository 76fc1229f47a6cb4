# SPDX-License-Identifier: GPL-3.0-or-later
"""Outputs that never replace an input, and that a failed run leaves as they were."""

import contextlib
import errno
import itertools
import os
import secrets
import stat
import tempfile
from pathlib import Path
from typing import BinaryIO, Iterable, Iterator, Optional, Union, cast

from ..noncoherent_python import recording_writer, sigmf_writer
from .outlets import STANDARD_OUTPUT, open_outlet

AnyPath = Union[str, "os.PathLike[str]"]

_WRITE_ERRORS = errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EPIPE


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


def refuse_overwriting_recording(output: AnyPath, inputs: Iterable[AnyPath]) -> None:
    """refuse_overwriting() for the files of a recording_writer."""
    inputs = list(inputs)
    for path in recording_writer.files(output):
        refuse_overwriting(path, inputs)


def is_stdout(*outputs: str) -> bool:
    """Whether any of `outputs` is standard output, which then cannot carry the report."""
    return any(output in ("-", "/dev/stdout") for output in outputs)


def is_plain_file(path: str) -> bool:
    """Whether `path` is a regular file or nothing yet, as opposed to a pipe or a device."""
    earlier = _status(path, 1)
    if not os.path.basename(path) or (earlier and stat.S_ISDIR(earlier.st_mode)):
        raise ValueError(f"'{path}' is a folder; the output needs a file name")
    if path == "-" or path.startswith(("/dev/std", "/dev/fd/")):
        return False
    return earlier is None or stat.S_ISREG(earlier.st_mode)


def scratch_folder(output: str = "-") -> str:
    """Where to prepare `output`: beside it, or for a pipe where large temporary files go.

    Raises if a plain file could not be written.
    """
    if not is_plain_file(output):
        on_disk = "TMPDIR" not in os.environ and os.access("/var/tmp", os.W_OK)
        return "/var/tmp" if on_disk else tempfile.gettempdir()
    target = os.path.realpath(output)
    folder = os.path.dirname(target)
    if not os.path.isdir(folder):
        raise ValueError(f"{output}: the folder {folder} does not exist")
    if not all(os.access(path, os.W_OK) for path in (folder, target) if os.path.exists(path)):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), output)
    return folder


def move_into_place(staged: str, output: str) -> None:
    """Renames a file from scratch_folder(). Follows a link, and keeps permissions."""
    earlier = _status(output, 1)
    if earlier:
        os.chmod(staged, earlier.st_mode & 0o777)
    os.replace(staged, os.path.realpath(output))


def name_beside(output: str) -> str:
    """The first of NAME.partial, NAME.partial.2 and so on that holds nothing."""
    numbered = (f"{output}.partial.{number}" for number in itertools.count(2))
    names = itertools.chain([f"{output}.partial"], numbered)
    return next(name for name in names if not holds_something(name))


def holds_something(path: str) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) > 0


@contextlib.contextmanager
def naming_write_errors(name: str) -> Iterator[None]:
    """An error from write() or close() does not say which file it was."""
    try:
        yield
    except OSError as error:
        if error.errno in _WRITE_ERRORS:
            error.filename = STANDARD_OUTPUT if name == "-" else name
        raise


@contextlib.contextmanager
def replacing(output: AnyPath) -> Iterator[BinaryIO]:
    """A binary file that becomes `output` only if the block ends without an exception.

    An output that cannot be written fails on entry, before any work is done. A link is
    followed, and a replaced file keeps its permissions. Devices, FIFOs and "-" (standard
    output) are written directly, and may not be seekable.
    """
    path = os.fspath(output)
    with naming_write_errors(path), contextlib.ExitStack() as stack:
        if not is_plain_file(path):
            yield cast(BinaryIO, stack.enter_context(open_outlet(path)))
        else:
            name = f".{os.path.basename(path)[:50]}.{secrets.token_hex(4)}.part"
            temporary = Path(scratch_folder(path), name)
            stack.callback(temporary.unlink, missing_ok=True)
            with open(temporary, "x+b") as staged:
                yield staged
            move_into_place(str(temporary), path)
