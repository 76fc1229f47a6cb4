# SPDX-License-Identifier: GPL-3.0-or-later
"""Installs the build tree under temporary folders, and uses it as a stranger would."""
import json
import os
import random
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import noncoherent

ROOT = Path(__file__).parents[2]
BUILD = Path(noncoherent.__path__[0]).parents[2]
PAYLOAD = random.Random(1).randbytes(3000)


def call(*command, status=0, cwd=None, **variables):
    """Runs with nothing of the build tree or the checkout in the environment."""
    clean = {name: text for name, text in os.environ.items()
             if name not in ("PYTHONPATH", "GRC_BLOCKS_PATH", "UHD_MODULE_PATH")}
    done = subprocess.run(command, env={**clean, **variables}, cwd=cwd, capture_output=True,
                          text=True, timeout=300)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def install(manifest, *options, **variables):
    """The list of files goes to `manifest`, and the one from a real install is kept."""
    own = BUILD / "install_manifest.txt"
    kept = own.read_bytes() if own.exists() else None
    try:
        call("cmake", "--install", BUILD, *options, **variables)
        shutil.move(own, manifest)
    finally:
        if kept is not None:
            own.write_bytes(kept)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """Staged for one prefix and moved to another, so no absolute path can serve."""
    folder = tmp_path_factory.mktemp("install")
    install(folder / "manifest", "--prefix", "/opt/radio", DESTDIR=folder / "stage")
    return (folder / "stage/opt/radio").rename(folder / "my prefix")


@pytest.fixture
def copy(prefix, tmp_path):
    return Path(shutil.copytree(prefix, tmp_path / "copy", symlinks=True))


def package(prefix):
    return next(prefix.glob("lib*/*/*-packages/gnuradio/noncoherent"))


def doctor(prefix, *options, **keywords):
    result = json.loads(call(prefix / "bin/gr_noncoherent", "doctor", "--json", *options,
                             **keywords).stdout)
    findings = {finding["name"]: finding for finding in result["findings"]}
    assert all(bool(it["remedy"]) == (it["status"] != "ok") for it in findings.values())
    assert result["healthy"] == all(it["status"] == "ok" for it in findings.values())
    return findings


def test_the_package_is_installed_whole(prefix):
    def files(folder):
        return {path.relative_to(folder) for path in folder.rglob("*")
                if path.is_file() and not {"bindings", "__pycache__"} & set(path.parts)}

    assert files(ROOT / "python/noncoherent") <= files(package(prefix))


def test_the_command_needs_no_environment(prefix, tmp_path):
    (tmp_path / "sent").write_bytes(PAYLOAD)
    for line in "tx sent -o air.sigmf-meta", "rx --batch air.sigmf-meta -o out":
        call(prefix / "bin/gr_noncoherent", *line.split(), cwd=tmp_path)
    assert (tmp_path / "out/air.out").read_bytes() == PAYLOAD


def test_another_project_builds_a_flowgraph(prefix, tmp_path):
    source = prefix / "share/gnuradio/examples/noncoherent/cpp"
    call("cmake", "-G", "Ninja", "-S", source, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", tmp_path)
    (tmp_path / "sent").write_bytes(PAYLOAD)
    call(tmp_path / "loopback", "sent", "received", cwd=tmp_path)
    assert (tmp_path / "received").read_bytes() == PAYLOAD


def test_uninstall_removes_its_own_and_no_more(tmp_path):
    stage, manifest = tmp_path / "stage", tmp_path / "manifest"
    install(manifest, "--prefix", "/usr/local", DESTDIR=stage)
    assert not list(stage.glob("usr/local/**/uhd")), "UHD does not look under /usr/local"
    call(sys.executable, "-m", "py_compile", package(stage / "usr/local") / "cli/__init__.py")
    neighbour = stage / "usr/local/share/gnuradio/grc/blocks/other.block.yml"
    neighbour.touch()
    call("cmake", f"-DMANIFEST={manifest}", "-P", ROOT / "cmake/uninstall.cmake", DESTDIR=stage)
    assert [path for path in stage.rglob("*")
            if not path.is_dir() or "noncoherent" in path.name] == [neighbour]


def test_doctor_s_remedies_mend_a_private_prefix(prefix):
    before = doctor(prefix)
    if "another copy" in before["python path"]["found"]:
        pytest.skip("the module is also installed on this machine")
    assert str(package(prefix)) in before["module"]["found"]
    assert before["library"]["found"].startswith(str(prefix))
    assert before["simd"]["found"].startswith(noncoherent.simd_target())
    assert before["radios"]["found"].startswith("not looked for")
    remedies = {name: it["remedy"] for name, it in before.items() if it["remedy"]}
    assert set(remedies) == {"python path", "companion"}

    script = "\n".join([*remedies.values(), '"$0" doctor --json --usrp type=virtual'])
    after = json.loads(call("sh", "-c", script, prefix / "bin/gr_noncoherent").stdout)
    assert after["healthy"] and "virtual0" in after["findings"][-1]["found"]


def test_doctor_names_a_second_install_and_an_absent_radio(prefix, copy):
    library = next(copy.glob("lib*/**/libgnuradio-noncoherent.so")).parent
    found = doctor(prefix, "--usrp", "type=virtual,serial=none", status=2,
                   PYTHONPATH=package(copy).parents[1], LD_LIBRARY_PATH=library,
                   GRC_BLOCKS_PATH=copy / "share/gnuradio/grc/blocks",
                   UHD_MODULE_PATH=library / "uhd/modules")
    assert str(package(prefix)) in found["module"]["found"]
    for name in "other installs", "companion", "virtual usrp":
        assert found[name]["status"] == "warning" and str(copy) in found[name]["found"]
    assert "libgnuradio-noncoherent" in found["other installs"]["found"]
    assert "another copy" in found["python path"]["found"]
    assert found["radios"]["status"] == "error"


@pytest.mark.parametrize("name, stamp", [("pybind11", rb"(__pybind11_internals_v)\d"),
                                         ("gnuradio abi", rb"(libgnuradio-runtime\.so\.)\d")])
def test_doctor_explains_a_module_that_does_not_load(copy, name, stamp):
    """Changing the stamp in the binary has the effect of building against another version."""
    bindings = next(package(copy).glob("*.so"))
    bindings.write_bytes(re.sub(stamp, rb"\g<1>0", bindings.read_bytes()))
    assert "doctor" in call(copy / "bin/gr_noncoherent", "demo", status=2).stderr
    found = doctor(copy, status=2)
    assert {key for key, it in found.items() if it["status"] == "error"} == {"module", name}
