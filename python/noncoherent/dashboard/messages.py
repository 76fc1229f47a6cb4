# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes the messages of a flowgraph for a display, and checks what they hold."""

import threading
import time
from typing import Any, Callable, Iterator, Mapping

import numpy as np
import pmt
from gnuradio import gr

ANGLES = np.linspace(-90, 90, 256)  # of a beam pattern, in degrees from broadside
MOST_SENDERS = 16  # on one port; each takes a line of the display

Reader = Callable[[Any], Any]
"""Turns an entry of a message into Python, or raises ValueError with what it should be."""


def number(value: Any) -> float:
    if not (pmt.is_integer(value) or pmt.is_real(value)) or not np.isfinite(pmt.to_double(value)):
        raise ValueError("is not a number")
    return float(pmt.to_double(value))


def flag(value: Any) -> bool:
    if not pmt.is_bool(value):
        raise ValueError("is not true or false")
    return bool(pmt.to_bool(value))


def text(value: Any) -> str:
    return str(value)


def _vector(value: Any, kind: type, is_right_type: bool) -> np.ndarray:
    if not is_right_type or pmt.length(value) == 0:
        raise ValueError(f"is not a vector of {kind.__name__} values")
    values: np.ndarray = np.array(pmt.to_python(value), kind)
    if not np.isfinite(values).all():
        raise ValueError("is not finite")
    return values


def reals(value: Any) -> np.ndarray:
    return _vector(value, float, pmt.is_f32vector(value) or pmt.is_f64vector(value))


def complexes(value: Any) -> np.ndarray:
    return _vector(value, complex, pmt.is_c32vector(value))


def list_of(read: Reader) -> Reader:
    def read_all(value: Any) -> list:
        if not pmt.is_vector(value):
            raise ValueError("is not a vector")
        return [read(pmt.vector_ref(value, i)) for i in range(pmt.length(value))]

    return read_all


def record(readers: Mapping[str, Reader], required: bool = False) -> Reader:
    """Reads a dictionary's entries that have a reader. With `required`, all must be there."""
    def read(message: Any) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        # pmt.is_dict() passes any pair, so this walks it.
        while pmt.is_pair(message) and pmt.is_pair(pmt.car(message)):
            key = str(pmt.caar(message))
            if key in readers and key not in entries:
                try:
                    entries[key] = readers[key](pmt.cdar(message))
                except ValueError as error:
                    raise ValueError(f"has '{key}', which {error}") from None
            message = pmt.cdr(message)
        if not pmt.is_null(message):
            raise ValueError("is not a dictionary")
        if not entries or (required and len(entries) < len(readers)):
            raise ValueError(f"lacks '{min(readers.keys() - entries.keys())}'")
        return entries

    return read


class Inbox(gr.basic_block):
    """Keeps the newest message and does nothing else, so its queue never grows.

    Where several blocks share the port, `sender` names the entry that tells them apart, and the
    newest message of each is kept.
    """

    def __init__(self, sender: str = "") -> None:
        super().__init__("dashboard_inbox", None, None)
        self._port, self._sender = pmt.intern("in"), pmt.intern(sender) if sender else None
        self._newest: dict[str, tuple[float, Any]] = {}
        self._lock = threading.Lock()
        self._running = False
        self.message_port_register_in(self._port)
        self.set_msg_handler(self._port, self.keep)

    def start(self) -> bool:
        self._running = True
        return True

    def stop(self) -> bool:
        self._running = False
        return True

    def keep(self, message: Any) -> None:
        sender = ""
        if self._sender is not None:
            try:
                sender = str(pmt.dict_ref(message, self._sender, pmt.PMT_NIL))
            except (ValueError, RuntimeError):
                pass  # it is reported when it is read
        with self._lock:
            if sender in self._newest or len(self._newest) < MOST_SENDERS:
                self._newest[sender] = time.monotonic(), message

    def unread(self) -> Iterator[tuple[float, Any]]:
        """Each sender's newest message with the time of its arrival, once."""
        # The scheduler ends this block when its first sender ends, and may leave messages.
        while not self._running and not self.empty_p(self._port):
            self.keep(self.delete_head_nowait(self._port))
        with self._lock:
            newest, self._newest = self._newest, {}
        return iter(newest.values())
