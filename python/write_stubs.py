# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the type stubs of the compiled module, from its own signatures and docstrings.

The build runs this with the path of the .pyi file, so the stubs are never out of date.
"""
import inspect
import re
import sys
import textwrap
from pathlib import Path
from typing import Any, Iterator

from gnuradio.noncoherent import noncoherent_python as bindings

HEADER = """\
# Written by the build, from the compiled module.
import collections.abc
import typing
from typing import Any, Callable, Dict, Iterable, List, Optional, Tuple, Union, overload

import numpy
from gnuradio import gr  # type: ignore
"""

# How pybind11 spells a type or a default, and how a stub does.
SPELLINGS = {
    r"gnuradio\.noncoherent\.noncoherent_python\.": "",
    r"gr::noncoherent::": "",
    r"numpy\.ndarray\[[\w.]*\]|\barray\b(?!\()": "numpy.ndarray",
    r"<[^<>]*>": "...",
    r"= \w+\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)": "= ...",
    r"= \[[^\]]+\]|(?<=None\] )= None": "= ...",
    r"(?<=[:>] )(object|handle|function)\b|\b\w+(::\w+)+|\bpmt\.[\w.]+": "Any",
}


def signatures(name: str, doc: str) -> list[tuple[str, str]]:
    """Each overload's line, and the text under it."""
    _, *parts = re.split(rf"^(?:\d+\. )?({name}\(.*\) -> .*)$", doc, flags=re.M)
    found = []
    for line, text in zip(parts[::2], parts[1::2]):
        for pattern, spelling in SPELLINGS.items():
            line = re.sub(pattern, spelling, line)
        found.append((re.sub(r"\(self: [\w.]+", "(self", line), text.strip()))
    return found


def quoted(doc: str) -> str:
    return '"""' + doc.replace("\\", "\\\\").replace('"', "'") + '"""'


def body(doc: str) -> str:
    return textwrap.indent(quoted(doc) if doc else "...", "    ")


def function(name: str, value: Any, static: bool = False) -> Iterator[str]:
    overloads = signatures(name, value.__doc__ or "")
    for line, doc in overloads:
        yield from ["@overload"] * (len(overloads) > 1) + ["@staticmethod"] * static
        yield f"def {line}:\n{body(doc)}"


def members(kind: type) -> Iterator[str]:
    yield quoted(kind.__doc__ or "")
    for name, member in vars(kind).items():
        if isinstance(member, property):
            (line, _), = signatures("", member.fget.__doc__ or "")
            yield f"@property\ndef {name}(self) -> {line.rpartition(' -> ')[2]}:"
            yield body(member.__doc__ or "")
        elif name == "__init__" or not name.startswith("_"):
            yield from function(name, getattr(kind, name), isinstance(member, staticmethod))


def stubs() -> Iterator[str]:
    yield HEADER
    for name, value in vars(bindings).items():
        if name.startswith("_") and name != "__version__":
            continue
        if inspect.isclass(value):
            base = "(gr.basic_block)" if hasattr(value, "to_basic_block") else ""
            yield f"class {name}{base}:"
            yield textwrap.indent("\n".join(members(value)), "    ")
        elif inspect.isroutine(value):
            yield from function(name, value)
        else:
            yield f"{name}: {type(value).__name__}"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text("\n".join(stubs()) + "\n")
