# SPDX-License-Identifier: GPL-3.0-or-later
"""The scheme, its options and the waveform, as a recording's noncoherent:link keeps them."""

import argparse
import json
from typing import Any, NoReturn

from ..noncoherent_python import recording_info, waveform
from .report import warn
from .schemes import add_scheme_arguments

MAX_USERS = 16


class _SchemeParser(argparse.ArgumentParser):
    """Knows the options that a transmitter's scheme takes, and no others."""

    def __init__(self) -> None:
        super().__init__(add_help=False, allow_abbrev=False)
        add_scheme_arguments(self, receiving=False)
        self.dests = {action.option_strings[-1]: action.dest for action in self._actions}

    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def link_of(args: argparse.Namespace, form: waveform, users: int) -> str:
    """What tx stores. Options are kept as they were typed."""
    flags = _SchemeParser().dests.keys() - {"--scheme"}
    options = {flag[2:]: value for flag, value in args.typed.items() if flag in flags}
    stored = json.loads(form.to_json())
    return json.dumps(
        {"scheme": args.scheme, "users": users, "options": options, "waveform": stored}
    )


def _scheme_settings(link: dict[str, Any], typed: dict[str, Any]) -> dict[str, Any]:
    users, options = link.get("users", 1), link.get("options", {})
    if not isinstance(options, dict) or type(users) is not int or not 1 <= users <= MAX_USERS:
        raise ValueError(f"it needs an object of options, and 1 to {MAX_USERS} users")
    given = {f"--{name}": value for name, value in options.items() if f"--{name}" not in typed}
    given["--scheme"] = link.get("scheme", "eigen")
    words = [
        flag if each is True else f"{flag}={each}"
        for flag, value in given.items()
        for each in (value if isinstance(value, list) else [value])
    ]
    parser = _SchemeParser()
    parsed = vars(parser.parse_args(words))
    settings = {dest: parsed[dest] for flag, dest in parser.dests.items() if flag in given}
    if not typed.keys() & {"--users", "--user", "--only-user"}:
        settings["users"] = users
    return settings


def _settings(text: str, typed: dict[str, Any]) -> dict[str, Any]:
    """The members of a command's arguments that a stored link gives, and `typed` does not."""
    link = json.loads(text)
    if not isinstance(link, dict):
        raise ValueError("it is not an object")
    settings = _scheme_settings(link, typed) if "scheme" in link else {}
    if "waveform" in link and "--waveform" not in typed:
        settings["waveform"] = waveform.from_json(json.dumps(link["waveform"]))
    return settings


def restore_link(args: argparse.Namespace, info: recording_info) -> None:
    """Takes from the recording what was not typed. After --scheme, that is nothing."""
    if not info.link or "--scheme" in args.typed:
        return
    try:
        vars(args).update(_settings(info.link, args.typed))
    except ValueError as error:
        cause = ascii(str(error)[:200])[1:-1]
        warn(f"{info.files[0]}: its noncoherent:link is ignored: {cause}")
