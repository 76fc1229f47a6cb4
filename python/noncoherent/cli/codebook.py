# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent codebook: design or examine codebooks for the grassmann scheme."""

import argparse
import contextlib
import os
from typing import Any, Callable, Iterator

from tqdm import tqdm

from .. import noncoherent_python as nc
from .options import number, numbers, whole_number
from .outputs import refuse_overwriting, replacing
from .report import SUCCESS, add_json_argument, print_result

Books = list[tuple[str, nc.grassmann_codebook]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)

    def add_action(action: Callable[[argparse.Namespace], Books]) -> argparse.ArgumentParser:
        own = actions.add_parser(action.__name__, help=action.__doc__, description=action.__doc__)
        own.set_defaults(action=action)
        add_json_argument(own)
        return own

    add_action(show).add_argument(
        "books", metavar="CODEBOOK", nargs="*", help="names or files (default: those built in)"
    )

    one = add_action(design)
    one.add_argument("-T", "--length", type=whole_number, default=4, help="default: 4")
    one.add_argument("-M", "--antennas", type=whole_number, default=2, help="default: 2")
    one.add_argument("--points", type=whole_number, default=16, help="2 to 256 (default: 16)")
    one.add_argument("--starts", type=whole_number, default=8, help="tries (default: 8)")
    one.add_argument("-o", "--output", metavar="OUT.json", required=True)

    several = add_action(superpose)
    several.add_argument("books", metavar="CODEBOOK", nargs="+", help="one, or one for each user")
    several.add_argument("--shares", type=numbers, required=True, help="of the power, as 0.8,0.2")
    several.add_argument("--steps", type=whole_number, default=300, help="default: 300")
    several.add_argument("-o", "--output", dest="outputs", metavar="OUT.json", action="append",
                         required=True, help="once for each user")

    for own in one, several:
        own.add_argument("--snr", type=number, default=10, metavar="DB",
                         help="at which labels and bases are judged (default: 10)")
        own.add_argument("--receive-antennas", type=whole_number, default=2, metavar="N",
                         help="likewise (default: 2)")
        own.add_argument("--seed", type=whole_number, default=0, help="default: 0")


@contextlib.contextmanager
def progress_bar(text: str) -> Iterator[Callable[[float], object]]:
    form = "{l_bar}{bar}| {elapsed}<{remaining}"
    with tqdm(total=1, desc=text, bar_format=form, leave=False, disable=None) as bar:
        yield lambda done: bar.update(done - bar.n)


def judged_at(args: argparse.Namespace) -> str:
    return f"--snr {args.snr:g} --receive-antennas {args.receive_antennas} --seed {args.seed}"


def show(args: argparse.Namespace) -> Books:
    """check codebooks, and print their shapes and distances"""
    names = args.books or nc.grassmann_codebook.builtin_names()
    return [(name, nc.grassmann_codebook.load(name)) for name in names]


def design(args: argparse.Namespace) -> Books:
    """pack subspaces as far apart as they go, and label them"""

    def labelled(book: nc.grassmann_codebook) -> nc.grassmann_codebook:
        alone = nc.optimise_bases(nc.superposition([1], [book]), seed=args.seed)  # for a zero mean
        return nc.optimise_labels(alone, args.snr, args.receive_antennas, args.seed).codebooks[0]

    labelled(nc.pack_subspaces(2, 1, 2))  # a bad option fails now, and not after the search
    with replacing(args.output) as file, progress_bar("packing") as progress:
        shape = args.length, args.antennas, args.points
        book = labelled(nc.pack_subspaces(*shape, args.starts, args.seed, progress))
        origin = "gr_noncoherent codebook design -T {} -M {} --points {}".format(*shape)
        file.write(book.to_json(f"{origin} --starts {args.starts} {judged_at(args)}").encode())
    return [(args.output, book)]


def superpose(args: argparse.Namespace) -> Books:
    """choose each user's bases and labels for superposition"""
    users = nc.superposition(args.shares, args.books)
    if not users.users == len(args.outputs) == len(set(map(os.path.realpath, args.outputs))):
        raise ValueError(f"give -o once for each of the {users.users} users, each a different file")
    for output in args.outputs:
        refuse_overwriting(output, args.books)
    with contextlib.ExitStack() as stack:
        files = [stack.enter_context(replacing(output)) for output in args.outputs]
        progress = stack.enter_context(progress_bar("turning"))
        channel = args.snr, args.receive_antennas
        users = nc.optimise_bases(users, *channel, args.steps, args.seed, progress)
        users = nc.optimise_labels(users, *channel, args.seed)
        origin = "gr_noncoherent codebook superpose {} --shares {} --steps {} {}".format(
            " ".join(ascii(os.path.basename(book))[1:-1] for book in args.books),
            ",".join(f"{share:g}" for share in args.shares), args.steps, judged_at(args))
        for user, (file, book) in enumerate(zip(files, users.codebooks)):
            file.write(book.to_json(f"user {user} of {origin}").encode())
    return list(zip(args.outputs, users.codebooks))


def run(args: argparse.Namespace) -> int:
    keys = "length", "antennas", "points", "min_distance", "distance_bound"
    rows: list[dict[str, Any]] = [
        {"name": name, **{key: getattr(book, key) for key in keys}}
        for name, book in args.action(args)
    ]
    line = ("{name}: T = {length}, M = {antennas}, {points} points, "
            "least distance {min_distance:.4f} (bound {distance_bound:.4f})")
    outputs = getattr(args, "outputs", [getattr(args, "output", None)])
    print_result(args, {"codebooks": rows}, map(line.format_map, rows), "-" in outputs)
    return SUCCESS
