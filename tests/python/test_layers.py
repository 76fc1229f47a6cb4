# SPDX-License-Identifier: GPL-3.0-or-later
"""Includes point one way, in the order that docs/architecture.md gives."""
import graphlib
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PUBLIC = ROOT / "include/gnuradio/noncoherent"
SCHEDULER = re.compile(r"gnuradio/(\w*block\w*|sync_\w+|buffer\w*|io_signature|tags)\.h")

# The row of each folder of lib/ in the page's first table.
ROWS = {folder: row
        for row, entry in enumerate(re.findall(r"^\| (`lib/.*?) \|",
                                               (ROOT / "docs/architecture.md").read_text(), re.M))
        for folder in re.findall(r"`(?:lib/)?([\w/]+)/`", entry)}


def sources(folder):
    return [path for path in sorted(folder.rglob("*")) if path.suffix in (".h", ".cc")]


def includes(path):
    return re.findall(r'^\s*#\s*include\s*["<](.*?)[">]', path.read_text(), re.M)


def layer(path):
    return str(path.parent.relative_to(ROOT / "lib"))


def internal_includes():
    """(file, the header of lib/ that it includes), however the path is spelled."""
    return [(path, (base / name).resolve()) for path in sources(ROOT / "lib")
            for name in includes(path) for base in (ROOT / "lib", path.parent)
            if (base / name).is_file()]


def test_the_page_lists_every_folder():
    assert set(ROWS) == {layer(path) for path in sources(ROOT / "lib")}


def test_no_include_points_to_a_later_row():
    edges = internal_includes()
    assert len(edges) > 100
    assert [f"{path} includes {header}" for path, header in edges
            if ROWS[layer(header)] > ROWS[layer(path)]] == []


def test_folders_of_one_row_form_no_cycle():
    needs = graphlib.TopologicalSorter()
    for path, header in internal_includes():
        if layer(path) != layer(header):
            needs.add(layer(path), layer(header))
    assert next(needs.static_order()) == "support"  # a cycle raises, and is named


def test_no_scheme_includes_another():
    assert [f"{path} includes {header}" for path, header in internal_includes()
            if layer(header).startswith("schemes/") and layer(path) != layer(header)
            and layer(path) != "blocks"] == []


def test_only_the_blocks_know_the_scheduler():
    def knows(path):
        return any(SCHEDULER.fullmatch(name)
                   or name.startswith("gnuradio/noncoherent/") and knows(ROOT / "include" / name)
                   for name in includes(path))

    assert {layer(path) for path in sources(ROOT / "lib") if knows(path)} == {"blocks"}


def test_public_headers_and_bindings_need_nothing_that_is_not_installed():
    private = (*(f"{folder}/" for folder in ROWS), "../", "Eigen/", "hwy/", "nlohmann/")
    assert [f"{path} includes {name}" for path in sources(PUBLIC) + sources(ROOT / "python")
            for name in includes(path) if name.startswith(private)] == []
