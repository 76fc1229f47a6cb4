# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the browsable reference of the C++ and Python interface, with Doxygen.

`./run reference` runs this with the folder to write to. The headers' comments are plain text,
so they are copied there with the little markup that keeps their layout.
"""
import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path

from gnuradio import noncoherent

HEADERS = Path(__file__).resolve().parents[1] / "include/gnuradio/noncoherent"
PACKAGE = Path(noncoherent.__file__).parent
MODULES = ["dashboard", "usrp"]  # those written in Python that users import

FRONT_PAGE = r"""/// \mainpage
/// Classes and functions have the same names in C++ and in Python.
///
/// - \ref gr::noncoherent "C++: gr::noncoherent" has the full contracts: shapes, units, message
///   keys, and what degenerate input gives. Make a block with its `make` function.
/// - \ref noncoherent "Python: gnuradio.noncoherent" has the keyword arguments and defaults.
///
/// The manual, in `docs/`, is the place to start, and its glossary has the terms.
"""

SETTINGS = f"""
PROJECT_NAME = gr-noncoherent
PROJECT_NUMBER = {noncoherent.__version__}
INPUT = source
RECURSIVE = YES
STRIP_FROM_PATH = source
STRIP_FROM_INC_PATH = source
EXTRACT_ALL = YES
JAVADOC_AUTOBRIEF = YES
PYTHON_DOCSTRING = NO
MACRO_EXPANSION = YES
PREDEFINED = NONCOHERENT_API=
EXCLUDE_SYMBOLS = noncoherent::*::_[a-z]*
GENERATE_TREEVIEW = YES
GENERATE_LATEX = NO
HAVE_DOT = NO
QUIET = YES
WARN_IF_INCOMPLETE_DOC = NO
"""


def marked_up(comment: re.Match[str]) -> str:
    """A paragraph of /// lines. One that is laid out by indenting keeps its lines as they are."""
    margin, lines = comment[1], comment[0]
    text = re.split(r"^ */// \\param", lines, maxsplit=1, flags=re.M)[0]
    if re.search(r"^ */// {2,}\S", text, re.M):
        return f"{margin}///\n{text.replace('///', '///    ')}{margin}///\n{lines[len(text):]}"
    lines = re.sub(r"<(?=[a-z]+>)", r"\\<", lines)
    return re.sub(r"(?<=\n) */// (?=(In|Out|Messages \w+)[:,])", f"{margin}///\n\\g<0>", lines)


def for_doxygen(header: str) -> str:
    # A comment above the namespace is about that header alone.
    header = re.sub(r"^(///.*\n)+(?=namespace)", r"/// \\file\n\g<0>\n", header, flags=re.M)
    return re.sub(r"^( *)/// .*\n(?:\1/// .*\n)*", marked_up, header, flags=re.M)


def with_links_to_cpp(stubs: str) -> str:
    """Each Python class points to its C++ class, whose comment says more."""
    declared = "".join(header.read_text() for header in HEADERS.glob("*.h"))

    def linked(match: re.Match[str]) -> str:
        if not re.search(rf"^(class|struct) (NONCOHERENT_API )?{match[2]}\b", declared, re.M):
            return match[0]
        return f'{match[1]}\n\n    In C++: gr::noncoherent::{match[2]}"""'

    return re.sub(r'^(class (\w+).*\n    """[^"]*)"""', linked, stubs, flags=re.M)


def with_flush_docstrings(code: str) -> str:
    """Doxygen would take their indented paragraphs for code."""
    return re.sub(r'""".*?"""', lambda match: inspect.cleandoc(match[0]), code, flags=re.S)


def write(folder: Path) -> Path:
    source = folder / "source"
    for stale in source, folder / "html":
        shutil.rmtree(stale, ignore_errors=True)
    headers, package = source / "gnuradio/noncoherent", source / "noncoherent"
    headers.mkdir(parents=True)
    package.mkdir()
    for header in HEADERS.glob("*.h"):
        (headers / header.name).write_text(for_doxygen(header.read_text()))
    stubs = (PACKAGE / "noncoherent_python.pyi").read_text()
    (package / "__init__.py").write_text(with_flush_docstrings(with_links_to_cpp(stubs)))
    for name in MODULES:
        for module in *PACKAGE.glob(f"{name}.py"), *(PACKAGE / name).glob("*.py"):
            copy = package / module.relative_to(PACKAGE)
            copy.parent.mkdir(exist_ok=True)
            copy.write_text(with_flush_docstrings(module.read_text()))
    (source / "front_page.dox").write_text(FRONT_PAGE)
    subprocess.run(["doxygen", "-"], input=SETTINGS, text=True, cwd=folder, check=True)
    return folder.resolve() / "html/index.html"


if __name__ == "__main__":
    print(write(Path(sys.argv[1])).as_uri())
