# SPDX-License-Identifier: GPL-3.0-or-later
"""Designing, saving and loading Grassmannian codebooks."""

import json

import numpy as np
import pytest
from flow import command
from gnuradio import noncoherent as nc
from scipy.io import loadmat, savemat

load = nc.grassmann_codebook.load
POINTS = load("4x2x8").array()
BEST_KNOWN = {8: 1.0690, 16: 1.0328, 32: 0.9677, 64: 0.9025, 256: 0.7673}


def overlaps(points):
    products = np.einsum("itm,jtn->ijmn", points.conj(), points)
    return (abs(products) ** 2).sum((2, 3))


def distance(points):
    others = overlaps(points)[np.triu_indices(len(points), 1)]
    return np.sqrt(points.shape[2] - others.max())


@pytest.mark.parametrize("size", BEST_KNOWN)
def test_built_in_codebooks_are_as_good_as_the_best_known(size):
    book = load(f"4x2x{size}")
    assert book.min_distance == pytest.approx(distance(book.array()))
    assert BEST_KNOWN[size] - 1e-4 < book.min_distance < book.distance_bound + 1e-6
    assert abs(book.array().mean(0)).max() < 1e-3


@pytest.mark.parametrize("shape, least", [
    ((4, 2, 16), (16 / 15) ** 0.5 - 1e-5),  # the simplex bound
    ((4, 2, 32), 0.99 * BEST_KNOWN[32]),
    ((4, 2, 64), 0.99 * BEST_KNOWN[64]),
    ((2, 1, 12), np.sin(np.arctan(2) / 2) - 1e-4),  # the icosahedron, on the Bloch sphere
    ((6, 3, 2), 3**0.5 - 1e-5),
])
def test_the_designer_reaches_known_packings(shape, least):
    done = []
    book = nc.pack_subspaces(*shape, starts=2, progress=done.append)
    assert distance(book.array()) > least
    assert done == sorted(done) and 0 <= done[0] < done[-1] <= 1


def test_a_design_can_be_cancelled():
    with pytest.raises(ZeroDivisionError):
        nc.pack_subspaces(4, 2, 256, progress=lambda done: 1 / 0)


def test_labels_one_bit_apart_go_to_neighbours():
    """Eight lines round a great circle have a Gray code, and nothing else is as good."""
    angles = np.pi * np.array([0, 5, 2, 7, 4, 1, 6, 3]) / 8
    ring = nc.grassmann_codebook(np.stack([np.cos(angles), np.sin(angles)], 1)[..., None])
    (book,) = nc.optimise_labels(nc.superposition([1], [ring])).codebooks
    neighbours = np.argwhere(np.isclose(overlaps(book.array()), np.cos(np.pi / 8) ** 2))
    assert len(neighbours) == 16 and all(bin(i ^ j).count("1") == 1 for i, j in neighbours)


def test_design_and_superpose_commands(tmp_path):
    plain, strong, weak = (tmp_path / name for name in ("plain.json", "strong.json", "weak.json"))
    status, result = command("codebook", "design", "-T", 4, "-M", 2, "--points", 8, "-o", plain)
    assert status == 0 and result["codebooks"][0]["min_distance"] == pytest.approx(1.0690, abs=1e-4)
    words = "codebook", "superpose", plain, "--shares", "0.6,0.4", "-o", strong, "-o"
    assert command(*words, weak)[0] == 0
    assert "would replace the input" in command(*words, plain)[1]

    # The subspaces and the power stay, and the errors fall.
    both = np.concatenate([load(plain).array(), load(weak).array()])
    assert overlaps(both)[:8, 8:].max(1) == pytest.approx(2, abs=1e-6)
    assert nc.superposition([6, 4], [strong, weak]).mean_power == pytest.approx(1, abs=0.01)
    sim = "sim", "grassmann", "--powers-db", "7.8,6", "--blocks", 20000, "--jobs", 1
    before = command(*sim, "--codebook", plain)[1]["bler"]
    after = command(*sim, "--codebook", strong, "--codebook", weak)[1]["bler"]
    assert sum(after) < 0.7 * sum(before)


def test_other_peoples_files(real_data):
    folder = real_data / "codebooks"
    stored = loadmat(folder / "Cbest4x2x16.mat")["Cbest"].transpose(2, 0, 1)
    assert np.array_equal(load(folder / "Cbest4x2x16.mat").array(), stored)
    path = folder / "grassbox_T4_M2_K16.npy"
    assert np.array_equal(load(path).array(), np.load(path))
    lines = load(folder / "4x16_etf.txt")
    assert (lines.length, lines.antennas, lines.points) == (4, 1, 16)
    assert lines.min_distance == pytest.approx((1 - 1 / 5) ** 0.5)  # equiangular


def save_text(path, lines):
    np.savetxt(path, np.r_[lines.real.ravel(), lines.imag.ravel()])


@pytest.mark.parametrize("name, save, columns", [
    ("a.npy", lambda path: np.save(path, np.asfortranarray(POINTS.astype(">c16"))), 2),
    ("b.npy", lambda path: np.save(path, POINTS[..., 0].astype("c8")), 1),
    ("c.mat", lambda path: savemat(path, {"x": 1, "mine": POINTS.transpose(1, 2, 0)}), 2),
    ("d.txt", lambda path: save_text(path, POINTS[..., 0]), 1),
    ("e.json", lambda path: path.write_text(nc.grassmann_codebook(POINTS).to_json("é")), 2),
])
def test_each_format_round_trips(tmp_path, name, save, columns):
    save(tmp_path / name)
    assert load(tmp_path / name).array() == pytest.approx(POINTS[..., :columns], abs=1e-6)


def edited(**changes):
    document = {**json.loads(load("4x2x8").to_json()), **changes}
    return lambda path: path.write_text(json.dumps(document))


def cut(save):
    def write(path):
        save(path)
        path.write_bytes(path.read_bytes()[:-200])
    return write


@pytest.mark.parametrize("name, save, words", [
    ("a.npy", lambda path: np.save(path, 1.1 * POINTS), "point 0 is not unitary"),
    ("a.npy", lambda path: np.save(path, POINTS * np.nan), "not unitary"),
    ("a.npy", lambda path: np.save(path, POINTS.transpose(1, 2, 0)), "wrong shape"),
    ("a.npy", lambda path: np.save(path, POINTS.ravel()), "wrong shape"),
    ("a.npy", cut(lambda path: np.save(path, POINTS)), "truncated"),
    ("a.mat", lambda path: savemat(path, {"Cbest": POINTS.transpose(2, 1, 0)}), "wrong shape"),
    ("a.mat", lambda path: savemat(path, {"other": np.eye(2)}), "no variable Cbest"),
    ("a.mat", cut(lambda path: savemat(path, {"Cbest": POINTS.transpose(1, 2, 0)})), "truncated"),
    ("4x9_mine.txt", lambda path: save_text(path, POINTS[..., 0]), "promises 72 numbers"),
    ("a.txt", lambda path: save_text(path, 0.9 * POINTS[..., 0]), "not unitary"),
    ("a.txt", lambda path: path.write_text("1\nzero\n"), "'zero' is not a number"),
    ("a.json", edited(format=2), "format 2"),
    ("a.json", edited(length=5), "wrong shape"),
    ("absent", lambda path: None, "neither a built-in codebook"),
])
def test_a_bad_file_is_refused_by_name_and_cause(tmp_path, name, save, words):
    save(tmp_path / name)
    status, error = command("codebook", "show", tmp_path / name)
    assert status == 2 and words in error and error.count(name) == 1
