# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent doctor: what is installed, what is wrong with it, and the remedy.

This has to work when the module does not load. The launcher then runs it as a script, so
it imports nothing from its own package.
"""

import argparse
import importlib
import json
import os
import pkgutil
import platform
import re
import shlex
import sys
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Iterable, Iterator, Optional

import gnuradio
from gnuradio import gr

PACKAGE = Path(__file__).parents[1]
REBUILD = "delete the build folder, then build and install again"
REMOVE = "remove the other: `make uninstall` in its build folder, or `apt remove gr-noncoherent`"


@dataclass(frozen=True)
class Finding:
    name: str
    found: str
    status: str = "ok"
    """Or "warning", if gr_noncoherent works all the same, or "error"."""
    remedy: str = ""


def distinct(paths: Iterable[Path]) -> list[Path]:
    """Those that exist, in order, without second names of the same one."""
    return list({path.resolve(): None for path in paths if path.exists()})


def listed(variable: str) -> list[Path]:
    return [Path(entry) for entry in os.environ.get(variable, "").split(os.pathsep) if entry]


def export(variable: str, folder: Path) -> str:
    return f"export {variable}={shlex.quote(str(folder))}${{{variable}:+:${variable}}}"


def loaded_library(name: str) -> Optional[Path]:
    """The file that the loader chose, where the system tells."""
    maps = Path("/proc/self/maps")
    text = os.fsdecode(maps.read_bytes()) if maps.exists() else ""
    match = re.search(rf"/.*/{name}\.so.*", text)
    return Path(match[0]) if match else None


def compare_builds(name: str, pattern: bytes, remedy: str) -> Finding:
    """Compares a string that the compiler left both in our bindings and in GNU Radio's."""
    def stamp(folder: Path, stem: str) -> str:
        matches = (re.search(pattern, path.read_bytes()) for path in folder.glob(f"{stem}*.so"))
        return next((match[1].decode() for match in matches if match), "unknown")

    ours, theirs = stamp(PACKAGE, "noncoherent_python"), stamp(Path(gr.__path__[0]), "gr_python")
    if ours == theirs or "unknown" in (ours, theirs):
        return Finding(name, ours)
    return Finding(name, f"built for {ours}, but GNU Radio has {theirs}", "error", remedy)


def check_python() -> Finding:
    """What a flowgraph would import: unlike this command, it has only Python's own path."""
    home = Path(gnuradio.__file__).parent
    folders = pkgutil.extend_path([str(home)], "gnuradio")
    copies = distinct(Path(folder, "noncoherent") for folder in folders
                      if Path(folder, "noncoherent", "__init__.py").exists())
    if not copies:
        return Finding("python path", "flowgraphs cannot import the module", "warning",
                       export("PYTHONPATH", PACKAGE.parents[1]))
    if copies[0] != PACKAGE.resolve():
        return Finding("python path", f"flowgraphs import another copy, {copies[0]}", "warning",
                       REMOVE)
    return Finding("python path", "flowgraphs import this copy")


def check_companion(module: Any) -> Finding:
    try:
        from gnuradio.grc.core.Config import Config
    except ImportError:
        return Finding("companion", "not installed")
    folders = map(Path, Config(gr.version(), prefs=gr.prefs()).block_paths)
    files = [path for folder in distinct(folders)
             for path in folder.rglob("noncoherent_*.block.yml")]
    homes = distinct(path.parent for path in files)
    # Beside an installed package, or beside the sources that a build tree links to.
    ours = next((parent / folder for parent in Path(__file__).resolve().parents
                 for folder in ("share/gnuradio/grc/blocks", "grc")
                 if (parent / folder / "noncoherent_waveform.block.yml").exists()), None)
    if not files:
        return Finding("companion", "sees none of the blocks", "warning",
                       export("GRC_BLOCKS_PATH", ours) if ours else REBUILD)
    others = [str(home) for home in homes if ours and home != ours.resolve()]
    if others:
        return Finding("companion", f"reads another copy's blocks in {', '.join(others)}",
                       "warning", REMOVE)
    seen = {path.name.removeprefix("noncoherent_").removesuffix(".block.yml") for path in files}
    missing = sorted(name for name, value in vars(module).items()
                     if hasattr(value, "to_basic_block") and name not in seen)
    if missing:
        return Finding("companion", f"does not see {', '.join(missing)}", "warning", REBUILD)
    return Finding("companion", f"sees {len(seen)} blocks in {homes[0]}")


def check_other_installs() -> Finding:
    sites = [Path(gnuradio.__file__).parents[1], *map(Path, sys.path)]
    packages = distinct(site / "gnuradio/noncoherent" for site in sites)
    others = [path for path in packages if path != PACKAGE.resolve()]
    # LD_LIBRARY_PATH overrides the way that the bindings know to their own library.
    tree = next((parent for parent in PACKAGE.resolve().parents
                 if (parent / "bin/gr_noncoherent").exists()), None)
    libraries = distinct(path for folder in listed("LD_LIBRARY_PATH")
                         for path in folder.glob("libgnuradio-noncoherent.so*"))
    others += [path for path in libraries if tree not in path.parents]
    if others:
        return Finding("other installs", ", ".join(map(str, others)), "warning", REMOVE)
    return Finding("other installs", "none")


def check_uhd(address: Optional[str]) -> Iterator[Finding]:
    try:
        from gnuradio import uhd
    except ImportError as error:
        yield Finding("uhd", str(error), "warning" if address is None else "error",
                      "for radios, install GNU Radio with gr-uhd")
        return
    yield Finding("uhd", uhd.get_version_string())

    library = loaded_library("libuhd")
    folders = listed("UHD_MODULE_PATH") + ([library.parent / "uhd/modules"] if library else [])
    plugins = distinct(folder / "libnoncoherent-virtual-usrp.so" for folder in folders)
    if not plugins:
        yield Finding("virtual usrp", "not found", "warning", f"install libuhd-dev, {REBUILD}")
    elif len(plugins) > 1:
        yield Finding("virtual usrp", f"UHD loads both {' and '.join(map(str, plugins))}",
                      "warning", REMOVE)
    else:
        yield Finding("virtual usrp", str(plugins[0]))

    if address is None:
        yield Finding("radios", "not looked for; --usrp ARGS does")
        return
    try:
        radios = [radio.to_string() for radio in uhd.find(uhd.device_addr_t(address))]
    except RuntimeError as error:
        yield Finding("radios", str(error), "error", "give ARGS as key=value,key=value")
        return
    if radios:
        yield Finding("radios", "; ".join(radios))
    else:
        yield Finding("radios", f"none answers to '{address}'", "error",
                      "check the address, the power and the cable, and run uhd_images_downloader")


def examine(address: Optional[str]) -> Iterator[Finding]:
    module: Any = None
    try:
        module = importlib.import_module("gnuradio.noncoherent")
    except ImportError as error:
        yield Finding("module", f"{PACKAGE} does not load: {error}", "error", REBUILD)
    else:
        yield Finding("module", f"{module.__version__} in {PACKAGE}")
        yield Finding("library", str(loaded_library("libgnuradio-noncoherent") or "unknown"))
        yield Finding("simd", f"{module.simd_target()} on {platform.machine()}")
    yield Finding("python", f"{platform.python_version()}, {sys.executable}")
    yield Finding("gnuradio", f"{gr.version()} in {Path(gnuradio.__file__).parent}")
    yield compare_builds("gnuradio abi", rb"libgnuradio-runtime\.so\.([\d.]+)", REBUILD)
    yield compare_builds("pybind11", rb"__pybind11_internals_(v\d\w*?)__",
                         f"with the pybind11 and the compiler that built GNU Radio, {REBUILD}")
    yield check_python()
    if module:
        yield check_companion(module)
    yield check_other_installs()
    yield from check_uhd(address)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--usrp",
        metavar="ARGS",
        help="also look for radios at this UHD address; one without type= broadcasts on the "
        "network",
    )
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object and nothing else on stdout"
    )


def run(args: argparse.Namespace) -> int:
    findings = list(examine(args.usrp))
    lines = []
    for finding in findings:
        lines.append(f"{finding.status:<8}{finding.name:<16}{finding.found}")
        if finding.remedy:
            lines.append(f"{'':<8}{'  remedy':<16}{finding.remedy}")
    result = {"healthy": all(finding.status == "ok" for finding in findings),
              "findings": list(map(asdict, findings))}
    text = json.dumps(result) if args.json else "\n".join(lines)
    print(text.encode(errors="backslashreplace").decode())
    return 2 if any(finding.status == "error" for finding in findings) else 0


if __name__ == "__main__":
    script = argparse.ArgumentParser(prog="gr_noncoherent doctor")
    add_arguments(script)
    sys.exit(run(script.parse_args()))
