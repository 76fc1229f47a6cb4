# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV, MATLAB, text, planar and compressed captures read back as the same samples."""

import bz2
import gzip
import hashlib
import io
import lzma
import os
import struct
import tarfile
import wave
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.io.wavfile
from gnuradio import noncoherent as nc
from numpy.testing import assert_array_equal

from recording_files import signal, stored, write_sigmf
from test_recording_formats import check, feed, refused, save

X = signal(3, 5000)
PAIRS = np.frombuffer(stored(X), "<f4").reshape(5000, 6)

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def check_seeking(path, **options):
    reader = nc.recording_reader(path, **options)
    for start in 4321, 7:
        reader.seek(start)
        assert_array_equal(reader.read(100), X[:, start:start + 100])


@pytest.mark.parametrize("datatype, dtype", [
    ("cu8", "u1"), ("ci16_le", "<i2"), ("ci32_le", "<i4"), ("cf32_le", "<f4"), ("cf64_le", "<f8")])
def test_wav(datatype, dtype):
    values = np.frombuffer(stored(X, datatype), dtype).reshape(-1, 6)
    scipy.io.wavfile.write("a.wav", 2_400_000, values)
    info = check("a.wav", X)
    assert (info.form, info.datatype, info.sample_rate) == ("wav", datatype, 2.4e6)
    check_seeking("a.wav")


def test_wav_of_24_bits():
    with wave.open("a.wav", "wb") as file:
        file.setparams((6, 3, 48000, 0, "NONE", ""))
        file.writeframes(np.frombuffer(stored(X, "ci32_le"), "u1").reshape(-1, 4)[:, 1:].tobytes())
    assert check("a.wav", X).datatype == "ci24_le"


def wav_file(kind, claimed, samples=X, after=b""):
    """16-bit samples whose header counts `claimed` bytes, built from the specifications."""
    data, channels = stored(samples, "ci16_le") + after, 2 * len(samples)
    form = struct.pack("<HHIIHH", 1, channels, 10**6, 2 * channels * 10**6, 2 * channels, 16)
    if kind == "W64":
        guid = bytes.fromhex("f3acd3118cd100c04f8edb8a")
        return (b"riff" + bytes.fromhex("2e91cf11a5d628db04c10000")
                + struct.pack("<Q", 104 + claimed) + b"wave" + guid
                + b"fmt " + guid + struct.pack("<Q", 40) + form
                + b"data" + guid + struct.pack("<Q", 24 + claimed) + data)
    chunks = b"fmt \x10\0\0\0" + form + b"auxi\x04\0\0\0SDR#data"
    if kind == "RF64":
        sizes = struct.pack("<IQQQI", 28, claimed and 84 + claimed, claimed, 0, 0)
        return b"RF64\xff\xff\xff\xffWAVEds64" + sizes + chunks + b"\xff" * 4 + data
    return (b"RIFF" + struct.pack("<I", claimed and (48 + claimed) % 2**32) + b"WAVE" + chunks
            + struct.pack("<I", claimed) + data)


@pytest.mark.parametrize("kind", ["WAV", "RF64", "W64"])
@pytest.mark.parametrize("claimed", [0, 1200, 60000, 2**32 - 1])
def test_a_wav_length_that_is_wrong_costs_no_sample(kind, claimed):
    for seed in range(20):  # a reader may take the samples for further chunks
        samples = signal(3, 5000, seed)
        reader = nc.recording_reader(save("a.wav", wav_file(kind, claimed, samples)))
        assert_array_equal(reader.read(), samples)
        assert claimed < 60000 or not reader.info().warnings
        assert claimed >= 60000 or "killed" in reader.info().warnings[0]


@pytest.mark.parametrize("kind", ["WAV", "RF64", "W64"])
def test_a_chunk_after_the_samples_is_not_samples(kind):
    after = b"LIST\x1c\0\0\0INFOISFT\x10\0\0\0" + b"a recorder".ljust(16, b"\0")
    if kind == "W64":
        after = b"junk" + bytes.fromhex("f3acd3118cd100c04f8edb8a") + struct.pack("<Q", 48) * 4
    check(save("a.wav", wav_file(kind, 60000, after=after)), X)


def test_wav_that_is_not_i_and_q():
    scipy.io.wavfile.write("mono.wav", 8000, PAIRS[:, 0].copy())
    refused("mono.wav", "mono.wav", "1 channel(s)", "I and Q")
    refused(save("cut.wav", wav_file("WAV", 60000)[:30]), "cut.wav", "not a WAV file that can be")
    refused(save("a.wav", wav_file("WAV", 60000)), "holds ci16_le", format="cu8")
    refused(feed({"pipe": wav_file("WAV", 60000)}, 61000), "WAV", "pipe")


def save_mat_73(path, variables):
    """As MATLAB writes it: HDF5 behind a header, with the axes reversed."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in variables.items():
            array = np.atleast_2d(array).T.copy()
            part = array.real.dtype
            if np.iscomplexobj(array):
                array = array.view([("real", part), ("imag", part)])
            made = file.create_dataset(name, data=array, compression="gzip")
            made.attrs["MATLAB_class"] = np.bytes_("double" if part == "f8" else "single")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\0\2IM")


MAT_WRITERS = {
    "6": scipy.io.savemat,
    "7": lambda path, variables: scipy.io.savemat(path, variables, do_compression=True),
    "7.3": save_mat_73,
}


@pytest.mark.parametrize("version", MAT_WRITERS)
@pytest.mark.parametrize("dtype", ["c8", "c16"])
def test_matlab_either_way_round(version, dtype):
    for number, array in enumerate([X, X.T, X[None], X.T[:, None]]):
        path = f"{number}.mat"
        MAT_WRITERS[version](
            path, {"gains": X[:, 0], "rx": array.astype(dtype), "Fs": 2e6, "fc": 9e8})
        info = check(path, X)
        assert (info.form, info.sample_rate, info.frequency) == ("mat", 2e6, 9e8)
        check_seeking(path)


@pytest.mark.parametrize("version", MAT_WRITERS)
def test_matlab_with_several_arrays(version):
    MAT_WRITERS[version]("a.mat", {"rx": X, "tx": X[0], "t": X.real[0], "fs": 20.0})
    refused("a.mat", "rx (3x5000)", "tx (1x5000)", "--variable rx")
    assert check("a.mat", X[:1], variable="tx").sample_rate is None
    refused("a.mat", "no variable 'y'", "t (1x5000)", variable="y")
    refused("a.mat", "a.mat(t)", "real-valued", variable="t")


@pytest.mark.parametrize("version", ["6", "7"])
def test_matlab_structures_cells_and_damage(version):
    cells = np.empty(2, object)
    cells[:] = X[:1], X[1:]
    MAT_WRITERS[version]("a.mat", {"run": {"iq": X, "fs": 5e6}, "parts": cells})
    assert check("a.mat", X, variable="run.iq").sample_rate == 5e6
    check("a.mat", X[1:], variable="parts{2}")
    os.truncate("a.mat", os.path.getsize("a.mat") - 100)
    refused("a.mat", "a.mat: is truncated")
    MAT_WRITERS[version]("b.mat", {"cube": X.reshape(3, 2, -1)})
    refused("b.mat", "b.mat(cube)", "3 axes")


def table(rows=PAIRS, **options):
    text = io.StringIO()
    np.savetxt(text, rows, **{"fmt": "%.7f", **options})
    return text.getvalue()


TIMED = np.column_stack([np.arange(5000), np.arange(5000) / 1e6, PAIRS])
TABLES = {
    "savetxt": table(fmt="%.18e", header="made by a script").encode(),
    "complex": table(X.T, fmt="%.7f").encode(),
    "matlab": table(X.T, fmt=["%.7f%+.7fi"] * 3, delimiter=",").encode(),
    "heading": ("Capture 7\n\nI0, Q0, I1, Q1, I2, Q2\n" + table(delimiter=", ")).encode(),
    "spreadsheet": ("sep=;\n" + table(delimiter=";").replace(".", ",") + ";;;;;\n")
    .replace("\n", "\r\n").encode("utf-8-sig"),
    "unicode": table(delimiter="\t").replace(".", ",").replace("-", "\u2212").encode("utf-16"),
    "quoted": table(delimiter=",", fmt='"%.7f"', newline="\r").replace(".", ",").encode(),
    "timed": ("n,t/\xb5s,a,b,c,d,e,f\n" + table(TIMED, delimiter=",")).encode("cp1252"),
    "q first": ("Q,I,imag,real,I,Q\n" + table(PAIRS[:, [1, 0, 3, 2, 4, 5]], delimiter=","))
    .rstrip().encode(),
}


@pytest.mark.parametrize("name", TABLES)
def test_text(name):
    assert check(save("a.csv", TABLES[name]), X).form == "text"
    check_seeking("a.csv")


def test_text_that_is_damaged_or_not_i_and_q():
    lines = table().splitlines(keepends=True)
    check(save("a", "".join(lines)[:-30].encode()), X[:, :-1], "line 5000 is truncated")
    for line, cause in ("1 2 3 4 5 x\n", "line 301: 'x' is not a number"), ("1 2\n", "has 2"):
        refused(save("a", "".join(lines[:300] + [line] + lines).encode()), cause)
    check(save("a", "".join(["1 2 n/a 4 5 6\n"] + lines).encode()), X, "taken as a heading")
    refused(save("a", "".join(lines + ["1 2 (3) 4 5 6\n"]).encode()), "'(3)' is not a number")
    refused(save("a", table(PAIRS[:, :3]).encode()), "3 column(s)", "I and Q")
    refused(save("a", table(PAIRS[:, 0]).encode()), "looks like text", "row of I and Q")
    refused(save("a", b"I,Q\n" + b"1," * 40000), "line 2", "64 KiB")


def test_planar():
    save("a", b"head" + (X.view("f4") * 128).astype("i1").tobytes())
    options = dict(format="ci8", num_antennas=3, layout="planar")
    check("a", X, skip_bytes=4, **options)
    check_seeking("a", skip_bytes=4, **options)
    assert "does not divide" in nc.recording_reader("a", **options).info().warnings[0]
    refused(feed({"pipe": b""}, 1), "a pipe cannot", **options)
    refused(write_sigmf("b", X), "are for raw files", layout="planar")
    refused("b", "only a MATLAB file", variable="x")


def test_bytes_are_skipped_in_a_pipe_and_a_slip_is_named():
    check(feed({"fifo": bytes(70001) + stored(X)}, 5000), X, num_antennas=3, skip_bytes=70001)
    noise = np.random.default_rng(1).normal(0, 0.1, 40000).astype("f4").tobytes()
    for slip in 1, 2, 3:
        refused(save("a", noise[4 - slip:]), f"--skip-bytes {slip}")


def test_a_suffix_gives_the_type_unless_the_file_holds_floats():
    for suffix, datatype in ("ci16", "ci16_le"), ("cs8", "ci8"), ("cu8", "cu8"), ("sc16", "cf32"):
        check(save(f"a.{suffix}", stored(X, datatype)), X, num_antennas=3)


@pytest.mark.parametrize("suffix", ["gz", "xz", "bz2", "zip"])
def test_compressed_archives(suffix):
    write_sigmf("a", X, "ci16_le")
    name = f"packed.sigmf.{suffix}"
    if suffix == "zip":
        archive = zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED)
    else:
        archive = tarfile.open(name, f"w:{suffix}")
    with archive:
        for member in "a.sigmf-data", "a.sigmf-meta":
            (archive.write if suffix == "zip" else archive.add)(member, f"a/{member}")
    info = check(name, X)
    assert (info.form, info.files, info.sample_rate) == ("sigmf-archive", [name], 1e6)
    check_seeking(name)


def test_other_compressed_files_and_their_limit(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    check(save("a.cu8.xz", lzma.compress(stored(X, "cu8"))), X, num_antennas=3)
    check(save("a.csv.gz", gzip.compress(table().encode())), X)
    long = signal(1, 100_000)
    reader = nc.recording_reader(save("cut.gz", gzip.compress(stored(long))[:-20000]))
    assert "ends early" in reader.info().warnings[0] and reader.info().samples > 70_000
    assert_array_equal(reader.read(), long[:, :reader.info().samples])
    refused(save("bomb.bz2", bz2.compress(bytes(1 << 20)) * 100), "bomb.bz2", "1000 times")
    assert len(os.listdir()) == 4


def test_a_hash_that_does_not_match_is_a_warning():
    right = hashlib.sha512(stored(X)).hexdigest()
    check(write_sigmf("a", X, sha512=right), X)
    check(write_sigmf("a", X, sha512=right.upper()), X)
    meta = write_sigmf("a", X[::-1], sha512=right)
    assert "a.sigmf-data: does not match" in nc.recording_reader(meta).info().warnings[0]


@pytest.mark.parametrize("matches", [False, True])
def test_a_long_file_is_hashed_as_it_is_read(matches):
    size = 65 << 20
    meta = write_sigmf("a", X[:1, :0], sha512=hashlib.sha512(bytes(size * matches)).hexdigest())
    os.truncate("a.sigmf-data", size)
    reader = nc.recording_reader(meta)
    assert reader.info().warnings == []
    while not reader.at_end():
        reader.read(1 << 18)
    assert len(reader.info().warnings) == (not matches)


def test_outputs_take_the_form_of_their_names():
    for name in "a.cf32", "a.ci16", "a.npy", "a.sigmf-meta":
        with nc.recording_writer(name, 3) as writer:
            writer.write(X[:, :1000])
            writer.write(X[:, 1000:])
        check(name, X, num_antennas=3)
    assert_array_equal(np.load("a.npy"), X)
    assert Path("a.cf32").read_bytes() == stored(X)
    assert Path("a.ci16").read_bytes() == stored(X, "ci16_le")
    with nc.recording_writer("b.ci16", 1) as writer:
        writer.write([2 - 3j, complex(np.nan, -1)])
    assert writer.clipped() == 2
    assert np.fromfile("b.ci16", "<i2").tolist() == [32767, -32768, 0, -32768]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_codebooks_and_waveforms_as_people_save_them(encoding):
    book = nc.grassmann_codebook.load("4x2x8")
    save("book.json", ("\r\n" * 20 + book.to_json("")).encode(encoding))
    assert nc.grassmann_codebook.load("book.json").to_json("") == book.to_json("")
    save("lines.txt", "\r\n".join("1 0 0,6 0 0 0 0 \u22120,8".split()).encode(encoding))
    assert "0.6,0.0,0.0,-0.8" in nc.grassmann_codebook.load("lines.txt").to_json("")
    for text, rate in ("1/2", 0.5), (" 2 / 3", 2 / 3), ("0.75", 0.75):
        save("w.json", f'{{"code_rate": "{text}"}}'.encode(encoding))
        assert nc.waveform.load("w.json").code_rate == rate
    for text in "1/0", "1/2/3", "half":
        with pytest.raises(ValueError, match="code_rate must be a number"):
            nc.waveform.from_json(f'{{"code_rate": "{text}"}}')
