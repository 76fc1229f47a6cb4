# SPDX-License-Identifier: GPL-3.0-or-later
"""What the templates in grc/ need to turn a block's parameters into code.

Companion hands a template each parameter as an object whose str() is the Python that the
user typed, and whose call gives the value that this had in the editor.
"""

import ast
import json
from typing import Any

Parameter = Any


def entry(vector: Parameter, index: int) -> str:
    """Python or C++ for one entry of a vector. A vector of one stands for every index."""
    index %= len(vector())
    tree = ast.parse(str(vector).strip(), mode="eval").body
    if isinstance(tree, (ast.List, ast.Tuple)) and len(tree.elts) == len(vector()):
        return ast.unparse(tree.elts[index])
    return f"({vector})[{index}]"


def cpp_string(text: Parameter) -> str:
    """A variable stays a variable. Anything else becomes a literal in double quotes."""
    return str(text) if str(text).isidentifier() else json.dumps(text(), ensure_ascii=False)


def _cpp_waveform(code: str) -> str:
    # Companion's C++ variables cannot be of a class, so a Waveform block holds its JSON.
    return f"noncoherent::waveform::from_json({code})"


def cpp_waveform(waveform: Parameter) -> str:
    """The id of a Waveform block, or any Python that gives a waveform, as C++."""
    if str(waveform).isidentifier():
        return _cpp_waveform(str(waveform))
    return _cpp_waveform(f'R"({json.dumps(json.loads(waveform().to_json()))})"')


def cpp_pilots(pilots: Parameter) -> str:
    """A Waveform block's pilots() stays a call. Anything else is written out."""
    owner = str(pilots).removesuffix(".pilots()")
    if owner != str(pilots) and owner.isidentifier():
        return _cpp_waveform(owner) + ".pilots()"
    values = (f"{{{z.real!r}f, {z.imag!r}f}}" if z else "{}" for z in map(complex, pilots()))
    return f"std::vector<gr_complex>{{{', '.join(values)}}}"


def cpp_numbers(vector: Parameter) -> str:
    """A vector as a braced list. Variables in it stay variables."""
    return "{" + ", ".join(f"double({entry(vector, i)})" for i in range(len(vector()))) + "}"


def cpp_complexes(vector: Parameter) -> str:
    """A complex vector's value in the editor, as a braced list."""
    values = (f"gr_complex({z.real!r}, {z.imag!r})" for z in map(complex, vector()))
    return "{" + ", ".join(values) + "}"


def cpp_strings(values: Parameter) -> str:
    """A list of strings, written out in braces."""
    return "{" + json.dumps(list(values()), ensure_ascii=False)[1:-1] + "}"


def cpp_superposition(users: Parameter) -> str:
    """The id of a Superposition block, or any Python that gives a superposition, as C++."""
    code = str(users) if str(users).isidentifier() else f'R"({users().to_json()})"'
    return f"noncoherent::superposition::from_json({code})"
