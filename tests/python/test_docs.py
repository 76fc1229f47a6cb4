# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual against the product: its links, its commands and examples, and its figures."""

import random
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from flow import command
from gnuradio import noncoherent as nc
from gnuradio.noncoherent import cli
from gnuradio.noncoherent.figures import all_figures
from gnuradio.noncoherent.simulation.rooms import MODEST, room_trials
from scipy import signal

ROOT = Path(__file__).parents[2]
PAGES = {str(path.relative_to(ROOT)): path.read_text()
         for path in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])}
LAUNCHER = Path(nc.__file__).parents[3] / "bin/gr_noncoherent"
OF_THE_SCRIPT = re.findall(r"^(\w+)\)$", (ROOT / "run").read_text(), re.M)


def prose(page):
    return re.sub(r"^```.*?^```|^    [^\n]*", "", PAGES[page], flags=re.M | re.S)


def links(page):
    """(file, anchor) of each link within the project."""
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", PAGES[page]):
        file, _, anchor = target.partition("#")
        yield ((ROOT / page).parent / file).resolve() if file else ROOT / page, anchor


def anchors(page):
    return [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose(page), re.M)]


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for file, anchor in links(page):
        assert file.exists(), file
        assert not anchor or anchor in anchors(str(file.relative_to(ROOT))), (file, anchor)


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    pages = {ROOT / page for page in PAGES if page.startswith("docs/")}
    assert pages <= {file for file, _ in links("README.md")}
    shown = {file for page in PAGES for file, _ in links(page)}
    assert {*ROOT.glob("docs/figures/*"), *ROOT.glob("docs/images/*")} <= shown


def shell_lines(page):
    """The indented lines of a page that call gr_noncoherent."""
    lines = re.findall(r"^    +(\S.*)", re.sub(r"\\\n *", "", PAGES[page]), re.M)
    return [line for line in lines if calls(line)]


def calls(line):
    """The arguments of each gr_noncoherent in a line of the shell."""
    found = re.findall(r"(?:\./run|\bgr_noncoherent) ([a-z][^|&<>#]*)", line)
    return [shlex.split(words) for words in found if words.split()[0] not in OF_THE_SCRIPT]


@pytest.mark.parametrize("page", PAGES)
def test_every_command_parses(page):
    for line in shell_lines(page):
        for words in calls(line):
            cli.build_parser(words[0]).parse_args(cli.with_negative_values_attached(words))
    named = re.findall(r"\bfigures ([a-z]+(?:-[a-z\d]+)*)[` ]", " ".join(
        re.findall(r"`[^`]*`", prose(page)) + shell_lines(page)))
    assert set(named) <= set(all_figures())


def is_quick_and_needs_no_radio(words):
    if "--usrp" in words:
        address = words[words.index("--usrp") + 1]
        if not re.match(r"type=virtual,(file|capture)=", address) or "realtime" in address:
            return False
    if words[0] == "sim":
        return words[1] in ("link", "capacity")
    return words[0] in ("tx", "channel", "rx", "inspect") or words[:2] == ["codebook", "show"]


def make_the_readers_files(text):
    """What the pages take the reader to have: files to send, and recordings of one."""
    Path("README.md").write_text(PAGES["README.md"][:3000])
    for name in "a b c d a.bin b.bin far.txt near.jpg photo.jpg".split():
        Path(name).write_bytes(random.Random(name).randbytes(3000))
    if "capture.cu8" not in text:
        return
    for name in "monday.sigmf-meta", "tuesday.sigmf-meta", "sent.npy":
        assert command("tx", "a", "-o", name)[0] == 0
    assert command("channel", "sent.npy", "-o", "array.ci16", "--antennas", 4)[0] == 0
    shutil.move("array.ci16", "array.dat")
    wide = signal.resample_poly(np.load("sent.npy")[0], 12, 5).astype(complex)
    wide *= np.exp(2j * np.pi * 0.3 / 2.4 * np.arange(len(wide)))
    np.round(128 + 100 * wide.view(float)).astype(np.uint8).tofile("capture.cu8")


def runnable_lines(page):
    return [line for line in shell_lines(page)
            if line.startswith("./run ") and all(map(is_quick_and_needs_no_radio, calls(line)))]


def examples(page):
    """Those that are whole, with no line of ... for the reader to fill in."""
    found = re.findall(r"```python\n(.*?)```", PAGES[page], re.S)
    return [code for code in found if not re.search(r"^ *\.\.\.", code, re.M)]


@pytest.mark.parametrize("page", [page for page in PAGES if runnable_lines(page) or examples(page)])
def test_the_commands_and_examples_run(page, in_scratch_folder, monkeypatch):
    """The status of rx is 0 only if the whole file has arrived."""
    monkeypatch.setenv("MPLBACKEND", "Agg")
    make_the_readers_files(PAGES[page])
    for line in runnable_lines(page):
        if re.search("[|<>]", line):
            line = line.replace("./run", shlex.quote(str(LAUNCHER)))
            subprocess.run(["bash", "-o", "pipefail", "-c", line], check=True, timeout=300)
        else:
            assert cli.main(calls(line)[0]) == 0, line
    names = {"nc": nc}
    for example in examples(page):
        exec(example, names)
    if "found" in names:
        assert names["found"].packets and all(frame["crc_ok"] for frame in names["found"].frames)
    if "collector" in names:
        assert names["collector"].progress().complete


@pytest.mark.skipif(not shutil.which("doxygen"), reason="./run reference installs Doxygen")
def test_the_reference_has_every_class_in_both_languages(tmp_path):
    words = [sys.executable, ROOT / "python/write_reference.py", tmp_path]
    subprocess.run(words, check=True, timeout=300)
    written = {path.stem.replace("__", "_") for path in tmp_path.glob("html/*.html")}
    classes = {name: kind for name, kind in vars(nc).items() if isinstance(kind, type)}
    assert {f"classnoncoherent_1_1{name}" for name in classes} <= written
    blocks = [name for name, kind in classes.items() if hasattr(kind, "to_basic_block")]
    assert {f"classgr_1_1noncoherent_1_1{name}" for name in blocks} <= written


def table(page, heading):
    """The cells of each row of the table whose first column has this heading."""
    (text,) = re.findall(rf"^\| {heading} \|.*\n.*\n((?:\|.*\n)+)", PAGES[page], re.M)
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in text.splitlines()]


def number(cell):
    return float(re.match(r"-?[\d.]+", cell.replace("−", "-").replace(",", ""))[0])


def test_the_sizes_and_rates_are_the_modules():
    form = nc.waveform()
    near_a_frame = re.findall(r"\b1,9\d\d(?= bytes)", " ".join(PAGES.values()))
    assert set(near_a_frame) == {f"{form.payload_bytes:,}"}

    def rate(scheme):
        return 8 * scheme.payload_bytes / form.frame_samples

    pair, far = nc.multiuser_format(form, num_users=2), nc.grassmann_format(form).payload_bytes(0)
    qpsk, qam = (nc.tdd_format(form, 4, modulation) for modulation in ("qpsk", "16qam"))
    for page, words in [
        ("README.md", f"{form.net_rate:.2f} bit per sample, which is {5 * form.net_rate:.1f} Mbit"),
        ("README.md", f"{2 * rate(pair):.2f} bit per sample in all"),
        ("README.md", f"{rate(qpsk):.2f} bit per sample each"),
        ("docs/on-air-format.md", f"{form.frame_samples:,} samples and carries"),
        ("docs/how-it-works.md", f"{form.frame_symbols} OFDM symbols of {form.carriers} sub"),
        ("docs/multiuser.md", f"| {pair.payload_bytes:,} | {2 * rate(pair):.2f} |"),
        ("docs/tdd.md", f"{rate(qpsk):.2f} or {rate(qam):.2f} bit per sample"),
        ("docs/grassmann.md", f"{far:,} bytes a frame, or {8 * far / form.frame_samples:.2f} bit"),
    ]:
        assert words in " ".join(PAGES[page].split()), page


def test_the_table_of_waveforms_is_the_modules():
    for name, _, *values, _ in table("docs/on-air-format.md", "Setting"):
        presets = map(nc.waveform, ("default", "long_echo", "fast_fading"))
        assert [str(getattr(form, name.strip("`"))) for form in presets] == [
            value.strip("`") for value in values]


def test_the_table_of_the_ladder_is_the_modules():
    for row, mode in zip(table("docs/packets.md", "Mode"), nc.ladder(), strict=True):
        form = nc.waveform("packet", order=mode.order, code_rate=mode.code_rate)
        assert list(map(number, row[3:])) == [mode.snr_db, round(form.net_rate, 2),
                                              form.payload_bytes]


def test_the_headline_figures_hold_and_are_not_far_too_modest():
    rows = table("docs/sensitivity.md", "Receive antennas")
    assert table("README.md", "Receive antennas") == rows
    alone, jammed, strongest = (number(row[2]) for row in rows)

    def failed(snr_db, interferer_db, count=10):
        rooms = room_trials(nc.trial_range(1, 0, count), MODEST, 2, snr_db, interferer_db)
        return sum(room["failed"] for room in rooms)

    # These are other rooms than the figures', so the one in ten that fails may be three.
    assert max(failed(alone, None), failed(jammed, 40), failed(15, strongest)) <= 3
    # About half fail 3 dB under the jammed figure, and ten rooms cannot tell that from 30%.
    assert failed(jammed - 3, 40, count=30) > 9
    assert min(failed(alone - 3, None), failed(15, strongest + 6)) > 3
