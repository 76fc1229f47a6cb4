# SPDX-License-Identifier: GPL-3.0-or-later
"""Headers, bindings and Companion's definitions agree, and nothing public is taken away."""
import ast
import json
import re

import pytest
from gnuradio import noncoherent

from interface import PINNED, ROOT, breaks, current, definitions, signatures, split_arguments

HEADERS = "".join(re.sub(r"//.*", "", path.read_text())
                  for path in sorted((ROOT / "include/gnuradio/noncoherent").glob("*.h")))
CLASSES = {name: (base, body) for name, base, body in re.findall(
    r"^class NONCOHERENT_API (\w+)\s*: "
    r"(?:virtual )?public (gr::\w+|link_\w+|cell_block)\s*\{(.*?)^\};",
    HEADERS, re.M | re.S)}
# Each block's declarations, with those of its base class if that is this module's.
BLOCKS = {name: body + CLASSES.get(base, ("", ""))[1] for name, (base, body) in CLASSES.items()
          if name not in dict(CLASSES.values())}
DEFINITIONS = definitions()

# Arguments that a definition leaves out on purpose, and why.
NOT_IN_COMPANION = {
    ("pcap_sink", "commit_on_stop"): "a drawn flowgraph has nobody to call commit()",
    ("sigmf_sink", "commit_on_stop"): "a drawn flowgraph has nobody to call commit()",
    ("grassmann_rx", "wanted"): "a drawn receiver is one user's, which its User parameter gives",
    ("grassmann_tx", "senders"): "a drawn transmitter has a sender for each user",
    **{(name, "only_users"): "a drawn block has ports for every user, or for its Only User"
       for name in ("multiuser_tx", "multiuser_rx", "multiuser_decoder", "tdd_tx", "tdd_rx")},
}
# Defaults that differ on purpose: the editor needs a count where the block can find one out.
OWN_DEFAULT = {("multiuser_demapper", "powers"), ("recording_source", "num_antennas")}


def value(text):
    """A default in Python or C++ as a value; None if it is no literal."""
    try:
        return ast.literal_eval({"true": "True", "false": "False", "{}": "[]"}.get(text, text))
    except (ValueError, SyntaxError):
        return None


def bound_arguments(function):
    """For each overload, {name: its default's text, or ''}."""
    return [dict(argument.partition("=")[::2] for argument in form if argument != "*")
            for form in signatures(function)]


def offers(bound, declared):
    """Whether Python has C++'s arguments, in order and with their defaults.

    It may name an argument for its class, and spread a structure of settings over keywords.
    """
    remaining = iter(bound.items())
    for argument in split_arguments(declared):
        declaration, _, default = map(str.strip, argument.partition("="))
        words = re.findall(r"\w+", declaration)
        if not words[-2].endswith(("_settings", "_options")) and not any(
                name in words[-2:] and (not default or text and value(text) == value(default))
                for name, text in remaining):
            return False
    return True


def test_nothing_pinned_is_broken():
    """After adding to the interface, or breaking it on purpose, `./run pin` records it."""
    pinned = json.loads(PINNED.read_text())
    assert {name.split()[0] for name in pinned} == {"python", "grc", "cli"}
    assert breaks(pinned, current()) == []


@pytest.mark.parametrize("now, broken", [
    ("a b=1 * c=2", False), ("a b=1 d=0 * e=0 c=2", False), ("a=0 b=1 c=2", False),
    ("a b=1", True), ("a b=2 * c=2", True), ("a b * c=2", True), ("x b=1 * c=2", True),
    ("a d=0 b=1 * c=2", True), ("a * b=1 c=2", True), ("a b=1 * c=2 d", True), (None, True)])
def test_additions_pass_and_breaks_do_not(now, broken):
    offered = {"new": [], **({"f": [now.split()]} if now else {})}
    assert bool(breaks({"f": ["a b=1 * c=2".split()]}, offered)) == broken


def test_each_block_has_a_header_a_binding_and_a_definition():
    bound = {name for name, it in vars(noncoherent).items() if hasattr(it, "to_basic_block")}
    assert "eigen_rx" in bound and set(BLOCKS) == bound
    assert {f"noncoherent_{name}" for name in bound} <= set(DEFINITIONS)
    assert all(name == block["id"] for name, block in DEFINITIONS.items())


def test_every_bound_argument_has_a_name():
    unnamed = [name for name, forms in current().items()
               if name.startswith("python") and any("arg0" in form for form in forms)]
    assert unnamed == []


@pytest.mark.parametrize("name", BLOCKS)
def test_binding_follows_the_header(name):
    block = getattr(noncoherent, name)
    makers = re.findall(r"static sptr\s+make\((.*?)\);", BLOCKS[name], re.S)
    assert makers
    for maker in makers:
        forms = bound_arguments(block.__init__)
        assert any(offers(form, maker) for form in forms), (maker, forms)
    methods = re.findall(r"virtual [^;(]*?(\w+)\(", BLOCKS[name])
    assert [method for method in methods if method not in vars(block)] == []


@pytest.mark.parametrize("name", BLOCKS)
def test_definition_follows_the_binding(name):
    block, definition = getattr(noncoherent, name), DEFINITIONS[f"noncoherent_{name}"]
    arguments = bound_arguments(block.__init__)[-1]
    drawn = {entry["id"]: str(entry.get("default", "")) for entry in definition["parameters"]}
    make = definition["templates"]["make"]
    for key, default in arguments.items():
        if default and (name, key) not in NOT_IN_COMPANION:
            assert re.search(rf"\b{key}\b", make), f"Companion cannot set {key}"
        if key in drawn and value(default) is not None and (name, key) not in OWN_DEFAULT:
            assert value(default) in (drawn[key], value(drawn[key])), key

    for callback in definition["templates"].get("callbacks", []):
        for method in re.findall(r"\b(set_\w+)\(", callback):
            assert hasattr(block, method)
    if "cpp_templates" in definition:
        assert f"noncoherent::{name}::make(" in definition["cpp_templates"]["make"]
        used = [set(re.findall(r"\w+", definition[side]["make"])) & set(drawn)
                for side in ("templates", "cpp_templates")]
        assert used[0] <= used[1], "the C++ leaves out a parameter"
