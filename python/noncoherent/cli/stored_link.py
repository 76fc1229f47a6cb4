# SPDX-License-Identifier: GPL-3.0-or-later
"""The scheme, its options and the waveform, as a recording's noncoherent:link keeps them."""

import argparse
import json
import os
from typing import Any, NoReturn

from ..noncoherent_python import grassmann_codebook, recording_info, waveform
from .recordings import printable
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


def _within_folder(path: str) -> str:
    """A relative path that stays in its folder. Of any other, only the last part holds."""
    path = os.path.normpath(path)
    if os.path.isabs(path) or path.split(os.sep)[0] == os.pardir:
        path = os.path.basename(path)
    return path


def _stored_codebook(typed: str, output: str) -> str:
    """A file is stored as the recording's own folder would lead to it."""
    if typed in grassmann_codebook.builtin_names():
        return typed
    path = _within_folder(os.path.relpath(typed, os.path.dirname(output) or os.curdir))
    return os.path.join(os.curdir, path) if path in grassmann_codebook.builtin_names() else path


def _restored_codebook(stored: str, recording: str) -> str:
    """Metadata cannot lead out of its own folder."""
    if stored in grassmann_codebook.builtin_names():
        return stored
    path = _within_folder(stored)
    if not stored.isprintable() or path in ("", os.curdir, os.pardir):
        raise ValueError(f"the codebook '{stored}' is not a file name")
    return os.path.join(os.path.dirname(recording) or os.curdir, path)


def link_of(args: argparse.Namespace, form: waveform, users: int) -> str:
    """What tx stores. Options are kept as they were typed, but for the paths of codebooks."""
    flags = _SchemeParser().dests.keys() - {"--scheme"}
    options = {flag[2:]: value for flag, value in args.typed.items() if flag in flags}
    if "codebook" in options:
        options["codebook"] = [_stored_codebook(it, args.output or "") for it in args.codebooks]
        if len(set(options["codebook"])) < len(set(map(os.path.abspath, args.codebooks))):
            warn("two codebooks are stored under the same name, so rx will need --codebook")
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


def _settings(info: recording_info, typed: dict[str, Any]) -> dict[str, Any]:
    """The members of a command's arguments that a stored link gives, and `typed` does not."""
    link = json.loads(info.link)
    if not isinstance(link, dict):
        raise ValueError("it is not an object")
    settings = _scheme_settings(link, typed) if "scheme" in link else {}
    if "codebooks" in settings:
        names = settings["codebooks"]
        settings["codebooks"] = [_restored_codebook(name, info.files[0]) for name in names]
    if "waveform" in link and "--waveform" not in typed:
        settings["waveform"] = waveform.from_json(json.dumps(link["waveform"]))
    return settings


def restore_link(args: argparse.Namespace, info: recording_info) -> None:
    """Takes from the recording what was not typed. After --scheme, that is nothing."""
    if not info.link or "--scheme" in args.typed:
        return
    try:
        settings = _settings(info, args.typed)
    except ValueError as error:
        warn(printable(f"{info.files[0]}: its noncoherent:link is ignored: {str(error)[:200]}"))
        return
    for name in settings.get("codebooks", []) if "codebooks" in args else []:  # so rx alone
        if name not in grassmann_codebook.builtin_names() and not os.path.isfile(name):
            raise ValueError(printable(f"{info.files[0]}: was sent with the codebook {name}, which "
                                       "is missing; put it there, or give --codebook"))
    vars(args).update(settings)
