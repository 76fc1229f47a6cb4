# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes every bound object print its contents."""
import inspect
import reprlib
from types import ModuleType
from typing import Any, Iterator

GETTERS = "info", "position"  # of readers and writers, which have no properties


class _Shortener(reprlib.Repr):
    """Cuts long lists and arrays short, and leaves the rest whole."""

    def __init__(self) -> None:
        super().__init__()
        self.maxlist = self.maxdict = 8
        self.maxstring = self.maxother = 400

    def repr_bytes(self, value: bytes, level: int) -> str:
        return repr(value) if len(value) <= 24 else f"<{len(value):,} bytes>"

    def repr_ndarray(self, value: Any, level: int) -> str:
        if value.size > self.maxlist:
            return f"<{value.dtype} array of shape {value.shape}>"
        return self.repr1(value.tolist(), level)


def _describe_block(block: Any) -> str:
    inputs, outputs = block.input_signature().max_streams(), block.output_signature().max_streams()
    return f"<{type(block).__name__} block with {inputs} stream inputs and {outputs} outputs>"


def _fields(value: Any) -> Iterator[tuple[str, Any]]:
    for name, member in inspect.getmembers(type(value)):
        if isinstance(member, property):
            yield name, getattr(value, name)
        elif name in GETTERS:
            yield name, getattr(value, name)()


def _describe_fields(value: Any) -> str:
    fields = (f"{name}={_Shortener().repr(field)}" for name, field in _fields(value))
    return f"{type(value).__name__}({', '.join(fields)})"


def add_reprs(bindings: ModuleType) -> None:
    """Gives a __repr__ to each class that has none of its own."""
    for kind in vars(bindings).values():
        if inspect.isclass(kind) and "__repr__" not in vars(kind):
            is_block = hasattr(kind, "to_basic_block")
            setattr(kind, "__repr__", _describe_block if is_block else _describe_fields)
