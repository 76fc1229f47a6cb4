# SPDX-License-Identifier: GPL-3.0-or-later
"""The public interface as data. `./run pin` runs this file, to write it to PINNED.

Each name has a list of signatures, and each signature is a list of "argument" or
"argument=default", with "*" before those that have no position.
"""
import argparse
import inspect
import json
import re
from pathlib import Path

import yaml
from gnuradio import noncoherent
from gnuradio.noncoherent import cli, dashboard, usrp

ROOT = Path(__file__).parents[2]
PINNED = ROOT / "tests/data/interface.json"


def split_arguments(text):
    """Splits Python or C++ at the commas outside brackets and strings."""
    parts, depth = [""], 0
    for token in re.findall(r"""'[^']*'|"[^"]*"|.""", text, re.DOTALL):
        depth += (token in "([{<") - (token in ")]}>")
        if token == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += token
    return [part.strip() for part in parts if part.strip()]


def signatures(function):
    if inspect.isfunction(function):
        lines = [re.sub(r"\) -> .*|\)$", "", str(inspect.signature(function))[1:])]
    else:  # pybind11 gives them in the docstring alone
        lines = re.findall(rf"^(?:\d+\. )?{function.__name__}\((.*)\) -> ", function.__doc__, re.M)

    def without_type(argument):
        name, _, default = re.fullmatch(r"([*/\w]+)(:.*?)?(?: ?= ?(.*))?", argument).groups()
        return name if default is None else f"{name}={re.sub(r'<[^>]*>', '...', default)}"

    return [[without_type(argument) for argument in split_arguments(line)
             if not re.match(r"self\b", argument)] for line in lines]


def python_object(name, value):
    if inspect.isclass(value):
        yield name, signatures(value.__init__) if "__init__" in vars(value) else []
        for member in vars(value):
            if not member.startswith("_"):
                inner = getattr(value, member)
                yield f"{name}.{member}", signatures(inner) if inspect.isroutine(inner) else []
    else:
        yield name, signatures(value) if inspect.isroutine(value) else []


def python_names():
    for name, value in vars(noncoherent.noncoherent_python).items():
        if not name.startswith("_"):
            yield from python_object(name, value)
    for name, value in vars(usrp).items():
        if not name.startswith("_") and getattr(value, "__module__", "") == usrp.__name__:
            yield from python_object(f"usrp.{name}", value)
    for name in "dashboard", "cell_dashboard", "note":
        yield f"dashboard.{name}", signatures(getattr(dashboard, name).__init__)


def definitions():
    return {path.name.removesuffix(".block.yml"): yaml.safe_load(path.read_text())
            for path in sorted((ROOT / "grc").glob("*.block.yml"))}


def grc_names():
    """A saved flowgraph names blocks, parameters, options and message ports."""
    for block in definitions().values():
        name, parameters = block["id"], block.get("parameters", [])
        yield name, [["*", *(f"{entry['id']}={entry.get('default', '')}" for entry in parameters)]]
        for entry in parameters:
            if "options" in entry:
                yield f"{name} {entry['id']}", choices(entry["options"])
        for side in "inputs", "outputs":
            ports = [port["id"] for port in block.get(side, []) if port.get("domain") == "message"]
            if ports:
                yield f"{name} {side}", choices(ports)


def choices(values):
    """Each is a signature of its own, so none may go and any may come."""
    return [[str(value)] for value in values]


def command_names(name, parser):
    positions, flags = [], []
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for word, inner in action.choices.items():
                yield from command_names(f"{name} {word}", inner)
            continue
        optional = not action.required or action.nargs == "*"
        default = f"={action.default}" if optional else ""
        if action.default is argparse.SUPPRESS:
            default = "="
        flags += [flag + default for flag in action.option_strings if action.dest != "help"]
        if not action.option_strings:
            positions.append(action.dest + default)
        if action.choices:
            yield f"{name} {(action.option_strings or [action.dest])[-1]}", choices(action.choices)
    yield name, [[*positions, "*", *flags]]


def cli_names():
    for command in cli.COMMANDS:
        for name, forms in command_names("gr_noncoherent", cli.build_parser(command)):
            if name.split()[1:2] in ([], [command]):
                yield name, forms


def current():
    groups = {"python": python_names(), "grc": grc_names(), "cli": cli_names()}
    return {f"{group} {name}": forms for group, names in groups.items() for name, forms in names}


def serves(new, old):
    """Whether every call of the signature `old` means the same under `new`."""
    def parse(signature):
        names = [argument.partition("=")[0] for argument in signature]
        positional = names[: names.index("*")] if "*" in names else names
        return positional, {name: text for name, text in zip(names, signature) if name[:1] != "*"}

    (old_order, was), (new_order, now) = parse(old), parse(new)
    return (new_order[: len(old_order)] == old_order
            and all(name in now and text in (name, now[name]) for name, text in was.items())
            and all("=" in text for name, text in now.items() if name not in was))


def breaks(pinned, now):
    """A line for each thing in `pinned` that `now` no longer offers."""
    return [f"{name} is gone" for name in pinned if name not in now] + [
        f"{name}: ({', '.join(old)}) became {now[name]}"
        for name in pinned if name in now for old in pinned[name]
        if not any(serves(new, old) for new in now[name])]


if __name__ == "__main__":
    now = current()
    for line in breaks(json.loads(PINNED.read_text()) if PINNED.exists() else {}, now):
        print("breaks:", line)
    entries = (f"{json.dumps(name)}: {json.dumps(now[name])}" for name in sorted(now))
    PINNED.write_text("{\n" + ",\n".join(entries) + "\n}\n")
    print(f"pinned {len(now)} names in {PINNED}")
