# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV, MATLAB, text, planar and compressed captures read back as the same samples."""

import bz2
import contextlib
import gzip
import hashlib
import io
import lzma
import os
import struct
import subprocess
import sys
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


def chunk(name, content, order="<"):
    return name + struct.pack(order + "I", len(content)) + content + bytes(len(content) % 2)


def wav_file(kind, claimed, samples=X, after=b"", auxi=b"SDR#"):
    """16-bit samples whose header counts `claimed` bytes, built from the specifications."""
    data, channels = stored(samples, "ci16_le") + after, 2 * len(samples)
    form = struct.pack("<HHIIHH", 1, channels, 10**6, 2 * channels * 10**6, 2 * channels, 16)
    if kind == "W64":
        guid = bytes.fromhex("f3acd3118cd100c04f8edb8a")
        return (b"riff" + bytes.fromhex("2e91cf11a5d628db04c10000")
                + struct.pack("<Q", 104 + claimed) + b"wave" + guid
                + b"fmt " + guid + struct.pack("<Q", 40) + form
                + b"data" + guid + struct.pack("<Q", 24 + claimed) + data)
    chunks = b"fmt \x10\0\0\0" + form + chunk(b"auxi", auxi) + b"data"
    if kind in ("RF64", "BW64"):
        sizes = struct.pack("<IQQQI", 28, claimed and 84 + claimed, claimed, 0, 0)
        return kind.encode() + b"\xff\xff\xff\xffWAVEds64" + sizes + chunks + b"\xff" * 4 + data
    return (b"RIFF" + struct.pack("<I", claimed and (48 + claimed) % 2**32) + b"WAVE" + chunks
            + struct.pack("<I", claimed) + data)


@pytest.mark.parametrize("kind", ["WAV", "RF64", "BW64", "W64"])
@pytest.mark.parametrize("claimed", [0, 1200, 60000, 2**32 - 1])
def test_a_wav_length_that_is_wrong_costs_no_sample(kind, claimed):
    for seed in range(20):  # a reader may take the samples for further chunks
        samples = signal(3, 5000, seed)
        reader = nc.recording_reader(save("a.wav", wav_file(kind, claimed, samples)))
        assert_array_equal(reader.read(), samples)
        assert claimed < 60000 or not reader.info().warnings
        assert claimed >= 60000 or "killed" in reader.info().warnings[0]


@pytest.mark.parametrize("kind", ["WAV", "RF64", "BW64", "W64"])
def test_a_truncated_wav_gets_a_warning(kind):
    for cut in 1190, 1200:
        check(save("a.wav", wav_file(kind, 60000)[:-cut]), X[:, :4900], "4900 of the 5000 samples")


@pytest.mark.parametrize("after", [b"", chunk(b"LIST", b"INFO" + chunk(b"ISFT", b"abc"))])
def test_a_wav_whose_length_has_wrapped(after):
    """Where the short count ends, the samples happen to look like a chunk."""
    head = wav_file("WAV", 20000, X[:1], chunk(b"abcd", bytes(40)))
    with open("a.wav", "wb") as file:
        file.write(head)
        file.seek(len(head) - 48 + 2**32 - 20000)  # over a hole
        file.write(stored(X[:1], "ci16_le") + after)
    reader = nc.recording_reader("a.wav")
    assert (reader.info().samples, reader.info().warnings) == (2**30 + 5000, [])
    reader.seek(2**30)
    assert_array_equal(reader.read(), X[:1])


def wav_of_words(words, bits, valid_bits=None, order="<"):
    """Three antennas, with each number in four bytes."""
    form = struct.pack(order + "HHIIHH", 0xFFFE if valid_bits else 1, 6, 8000, 192000, 24, bits)
    if valid_bits:
        form += struct.pack(order + "HHIIHH", 22, valid_bits, 0, 1, 0, 16)
        form += bytes.fromhex("800000aa00389b71")
    data = words.astype(order + "i4").tobytes()
    chunks = chunk(b"fmt ", form, order) + chunk(b"data", data, order)
    return chunk(b"RIFF" if order == "<" else b"RIFX", b"WAVE" + chunks, order)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("bits, valid_bits", [(24, None), (24, 24), (32, 24)])
def test_wav_of_24_bits_in_32(bits, valid_bits, order):
    numbers = np.random.default_rng(1).integers(-2**23, 2**23, (5000, 6))
    numbers[0, :2] = -2**23, 2**23 - 1
    expected = (numbers / 2**23).view(complex).T
    for words in numbers << 8, numbers, numbers & 0xFFFFFF:
        check(save("a.wav", wav_of_words(words, bits, valid_bits, order)), expected)
    weak = numbers >> 12
    check(save("a.wav", wav_of_words(weak << 8, bits, valid_bits, order)),
          (weak / 2**23).view(complex).T)
    if bits == 24:
        refused(save("a.wav", wav_of_words(numbers * 255, bits, valid_bits, order)), "padding")


AUXI = struct.pack("<8H8H9I96x", 2023, 11, 2, 14, 22, 13, 20, 250, *[0] * 8, 3_000_000_000,
                   *[0] * 8)
CONSOLE = ('<?xml version="1.0"?><SDR-XML-Root><Definition RadioCenterFreq="10489500000" '
           'UTCSeconds="1700000000"/></SDR-XML-Root>\r\n\0')


@pytest.mark.parametrize("auxi, frequency, time", [
    (AUXI, 3e9, (1_700_000_000, 0.25)), (bytes(164), None, (0, 0)),
    (CONSOLE.encode("utf-16-le"), 10_489.5e6, (1_700_000_000, 0)),
    (CONSOLE.encode(), 10_489.5e6, (1_700_000_000, 0))], ids=range(4))
def test_the_frequency_and_time_of_a_wav(auxi, frequency, time):
    at_end = wav_file("WAV", 60000, after=chunk(b"auxi", auxi)).replace(b"auxi", b"JUNK", 1)
    for content in wav_file("WAV", 60000, auxi=auxi), wav_file("RF64", 60000, auxi=auxi), at_end:
        info = check(save("a.wav", content), X)
        assert (info.frequency, info.captures[0].time) == (frequency, time)
    check(save("a.wav", wav_file("WAV", 60000, auxi=b"<broken")), X, "a.wav(auxi)")


@pytest.mark.parametrize("kind", ["WAV", "RF64", "BW64", "W64"])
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


def add_mat_73(group, name, value, spelt):
    """A structure is a group, a cell refers to its elements, and the axes are reversed."""
    if isinstance(value, dict):
        made, kind = group.create_group(name), "struct"
        for field in value:
            add_mat_73(made, field, value[field], spelt)
    elif np.asarray(value).dtype == object:
        hidden = group.file.require_group("#refs#")
        cells = [add_mat_73(hidden, str(len(hidden)), each, spelt).ref for each in value]
        made, kind = group.create_dataset(name, data=cells, dtype=h5py.ref_dtype), "cell"
    else:
        array = np.atleast_2d(value).T.copy()
        part = array.real.dtype
        if np.iscomplexobj(array):
            array = array.view([("real", part), ("imag", part)])
        made = group.create_dataset(name, data=array, compression="gzip")
        kind = {"float64": "double", "float32": "single"}.get(part.name, part.name)
    made.attrs["MATLAB_class"] = spelt(kind)
    return made


@contextlib.contextmanager
def mat_73(path):
    """HDF5 behind a header."""
    with h5py.File(path, "w", userblock_size=512) as file:
        yield file
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\0\2IM")


def save_mat_73(path, variables, spelt=np.bytes_):
    with mat_73(path) as file:
        for name, value in variables.items():
            add_mat_73(file, name, value, spelt)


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


@pytest.mark.parametrize("version", MAT_WRITERS)
@pytest.mark.parametrize("dtype", ["i8", "u8", "f4", "i4", "u4", "u2"])
def test_a_matlab_rate_of_any_type(version, dtype):
    rate = np.array(48000, dtype)
    MAT_WRITERS[version]("a.mat", {"run": {"iq": X, "fs": rate}, "fc": rate + rate // 4})
    info = check("a.mat", X)
    assert (info.sample_rate, info.frequency) == (48000, 60000)


def test_matlab_73_as_h5py_writes_it_unasked():
    save_mat_73("a.mat", {"a": {"b": {"fs": 2e6, "iq": X}}}, spelt=str)
    assert check("a.mat", X, variable="a.b.iq").sample_rate == 2e6
    with mat_73("b.mat") as file:
        file["run/iq"], file["run/fs"], file["run/note"] = X[0], 3_000_000, "a note"
        file["runs/iq"] = np.array([file["run/iq"].ref] * 2, h5py.ref_dtype)
    assert check("b.mat", X[:1], variable="run.iq").sample_rate == 3e6
    check("b.mat", X[:1], variable="runs(2).iq")


def test_matlab_73_leads_to_no_other_file_and_round_no_loop():
    save_mat_73("other.mat", {"iq": X})
    with mat_73("a.mat") as file:
        file["iq"] = h5py.ExternalLink("other.mat", "iq")
    refused("a.mat", "no numeric array")
    with mat_73("b.mat") as file:
        file.create_dataset("iq", (99,), "c8", external="other.mat")
    refused("b.mat", "stored in another file")
    with mat_73("c.mat") as file:
        file.create_dataset("iq", (2**26,), "c8", chunks=(2**26,))
    refused("c.mat", "limit of 256 MiB")
    with mat_73("d.mat") as file:
        for name in "abcdefgh":
            file[name] = file["/"]
    refused("d.mat", "limit of 65536")


@pytest.mark.parametrize("version", MAT_WRITERS)
def test_matlab_structures_cells_and_damage(version):
    cells = np.empty(2, object)
    cells[:] = X[:1], X[1:]
    MAT_WRITERS[version]("a.mat", {"run": {"iq": X, "fs": 5e6}, "parts": cells})
    assert check("a.mat", X, variable="run.iq").sample_rate == 5e6
    check("a.mat", X[1:], variable="parts{2}")
    os.truncate("a.mat", os.path.getsize("a.mat") - 100)
    refused("a.mat", "must be whole" if version == "7.3" else "a.mat: is truncated")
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
    "long title": ("A" * 65536 + "\n" + table()).encode(),
    "long comment": ("# " + "запись " * 4000 + "\n" + table()).encode(),
    "many titles": ("no digit in this line\n" * 1000 + table()).encode(),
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


@pytest.mark.parametrize("bad", [
    "0.1x,0.2x,0.3x,0.4x,0.5x,0.6x", "?,?,?,?,?,0.6", "0.1;0.2;;x", "-0.1", "1,,3,4,5,6\n1,x"])
def test_a_bad_first_row_gets_a_warning_and_does_not_displace_the_heading(bad):
    rows = table(PAIRS[:, [1, 0, 2, 3, 4, 5]], delimiter=",")
    check(save("a.csv", f"Q,I,I,Q,I,Q\n{bad}\n{rows}".encode()), X, f"'{bad[:4]}")


def test_weak_unsigned_bytes_are_not_text():
    weak = np.random.default_rng(1).normal(128, 18, 200_000).round().astype("u1")
    assert nc.recording_reader(save("a.cu8", weak.tobytes())).info().form == "raw"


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


def test_a_gzip_checksum_is_checked_in_every_member():
    members = [gzip.compress(stored(part), 0) for part in np.split(X[:1], 2, axis=1)]
    check(save("a.gz", b"".join(members) + bytes(100)), X[:1])
    check(save("a.gz", b"".join(members) + b"more"), X[:1], "other bytes follow")
    for at in 1000, len(members[0]) + 1000:
        content = bytearray(b"".join(members))
        content[at] ^= 1
        (warning,) = nc.recording_reader(save("a.gz", content)).info().warnings
        assert "a.gz" in warning and "checksum does not match" in warning
    refused(save("a.gz", members[0][:12]), "a.gz", "truncated")
    refused(save("a.npy.gz", gzip.compress(b"nothing")[:-8] + bytes(8)), "checksum", "NumPy")


def test_zstd_with_the_skippable_frames_of_pzstd():
    content = b""
    for part in map(stored, np.split(X[:1], 2, axis=1)):  # each frame is one stored block
        frame = struct.pack("<IBI", 0xFD2FB528, 0xA0, len(part))
        frame += (len(part) << 3 | 1).to_bytes(3, "little") + part
        content += struct.pack("<III", 0x184D2A50, 4, len(frame)) + frame
    assert check(save("a.zst", content), X[:1]).form == "compressed-raw"


def test_accented_members_in_the_c_locale():
    write_sigmf("a", X, dataset="données.bin")
    with zipfile.ZipFile("a.zip", "w") as zipped, tarfile.open("a.tar", "w") as tar:
        for add in zipped.write, tar.add:
            add("a.sigmf-meta", "été/été.sigmf-meta")
            add("a.sigmf-data", "été/données.bin")
    code = ("from gnuradio.noncoherent import recording_reader as reader\n"
            "assert reader(['a.zip', 'a.tar']).read().shape == (6, 5000)")
    subprocess.run([sys.executable, "-c", code], env={**os.environ, "LC_ALL": "C"}, check=True)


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
