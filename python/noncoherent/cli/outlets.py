# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing to standard output, a pipe or a log: every byte goes out, or the command says so.

Python's own streams promise less. Unbuffered they ignore a short write, and buffered they
report a failure after the exit status has been chosen.
"""

import contextlib
import errno
import io
import os
import select
import stat
import sys
from typing import IO, Any, Iterator, Optional

STANDARD_OUTPUT = "standard output"
LINE_BUFFER_BYTES = 1 << 20


def error_text(error: Exception) -> str:
    """The file and the cause, without Python's error number."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)


class Outlet(io.RawIOBase):
    """An unbuffered descriptor, which it does not own. Errors are OSErrors that name it.

    The first error is also kept, since a block's thread or a library may swallow it. With
    `quiet` it is only kept.
    """

    def __init__(self, descriptor: int, name: str, quiet: bool = False) -> None:
        self.name, self._descriptor, self._quiet = name, descriptor, quiet
        self._is_file = stat.S_ISREG(os.fstat(descriptor).st_mode)
        self._failure: Optional[OSError] = None
        self.written = 0

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._descriptor

    def isatty(self) -> bool:
        return os.isatty(self._descriptor)

    def write(self, data: Any) -> int:
        """Writes all of `data`, however long its reader takes."""
        try:
            return self.offer(data, None)
        except OSError:
            if not self._quiet:
                raise
            return memoryview(data).nbytes

    def offer(self, data: Any, patience: Optional[float]) -> int:
        """Writes until its reader has taken nothing for `patience` seconds, and says how much.

        After an exception, `written` still counts every byte that went out.
        """
        rest = memoryview(data).cast("B")
        size = len(rest)
        # A pipe that is ready takes PIPE_BUF bytes without waiting, and may take no more.
        piece = size if self._is_file or patience is None else select.PIPE_BUF
        room = select.poll()
        room.register(self._descriptor, select.POLLOUT)
        try:
            while rest and room.poll(None if patience is None else 1e3 * patience):
                with contextlib.suppress(BlockingIOError):
                    count = os.write(self._descriptor, rest[:piece])
                    rest, self.written = rest[count:], self.written + count
        except OSError as error:
            error.filename = self.name
            self._failure = self._failure or error
            raise
        return size - len(rest)

    def check(self) -> None:
        """Raises the first error, if there has been one."""
        if self._failure:
            raise self._failure

    def error(self) -> str:
        return error_text(self._failure) if self._failure else ""


@contextlib.contextmanager
def open_outlet(path: str) -> Iterator[Outlet]:
    """Appends to `path`. "-" stays standard output even while a radio's logs are kept off that."""
    flags = os.O_WRONLY | os.O_CREAT | os.O_APPEND
    descriptor = os.dup(1) if path == "-" else os.open(path, flags, 0o666)
    try:
        yield Outlet(descriptor, STANDARD_OUTPUT if path == "-" else path)
    finally:
        try:
            os.close(descriptor)
        except OSError as error:  # some file systems hold a write's error back until now
            error.filename = path
            raise


def check_written(stream: IO[str]) -> None:
    """Flushes one of the standard streams, and raises if anything for it has been lost."""
    stream.flush()
    outlet = getattr(stream, "buffer", None)
    if isinstance(outlet, Outlet):
        outlet.check()


def _text_stream(original: Any, name: str, quiet: bool) -> Any:
    """A stream that a caller has put in place of the process's own is left as it is."""
    if original not in (sys.__stdout__, sys.__stderr__):
        return original
    outlet: Any = Outlet(original.fileno(), name, quiet)
    return io.TextIOWrapper(outlet, original.encoding, original.errors,
                            line_buffering=quiet or outlet.isatty())


@contextlib.contextmanager
def checked_stdout() -> Iterator[None]:
    """Ends with an OSError unless all that was printed meanwhile has been written."""
    if sys.stdout is None:  # the next file to be opened would get its descriptor
        raise OSError(errno.EBADF, "it is closed", STANDARD_OUTPUT)
    with contextlib.redirect_stdout(_text_stream(sys.stdout, STANDARD_OUTPUT, False)) as stream:
        try:
            yield
        except SystemExit:  # after --help, whose errors argparse ignores
            check_written(stream)
            raise
        check_written(stream)


@contextlib.contextmanager
def harmless_stderr() -> Iterator[None]:
    """A warning or a status line that cannot be written must not end the work."""
    stream = _text_stream(sys.stderr, "standard error", True) if sys.stderr else io.StringIO()
    with contextlib.redirect_stderr(stream):
        yield


class LineOutput:
    """Lines from work that goes on whatever becomes of them. add() never raises.

    What cannot be written yet waits, up to LINE_BUFFER_BYTES. Beyond that whole lines are
    dropped and counted, or if it is not `live`, add() waits for the reader.
    """

    def __init__(self, outlet: Outlet, live: bool) -> None:
        self.outlet, self._live = outlet, live
        self._waiting = bytearray()
        self.dropped = 0

    def add(self, line: str) -> None:
        if len(self._waiting) >= LINE_BUFFER_BYTES:
            self._push(wait=not self._live)
        if len(self._waiting) >= LINE_BUFFER_BYTES:
            self.dropped += 1
            return
        self._waiting += line.encode() + b"\n"
        self._push(wait=False)

    def _push(self, wait: bool) -> None:
        before = self.outlet.written
        with contextlib.suppress(OSError):  # the outlet keeps it, and a disk may get room again
            self.outlet.offer(bytes(self._waiting), None if wait else 0.0)
        del self._waiting[:self.outlet.written - before]

    def error(self) -> str:
        """The first trouble, even if it has passed; empty if there has been none."""
        slow = f"{self.outlet.name}: its reader is too slow, so lines are dropped"
        return self.outlet.error() or (slow if self.dropped else "")

    def finish(self) -> bool:
        """Waits for the reader. Returns whether every line has been written."""
        self._push(wait=True)
        self.dropped += self._waiting.count(b"\n")
        self._waiting.clear()
        return not self.dropped
