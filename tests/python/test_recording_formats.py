# SPDX-License-Identifier: GPL-3.0-or-later
"""The same samples, saved in every form by other writers, read back the same."""

import json
import os
import shutil
import tarfile
import threading

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio.noncoherent import recording_reader
from numpy.testing import assert_array_equal

from recording_files import signal, stored, write_sigmf

X = signal(3, 5000)
DATATYPES = ["ci8", "cu8"] + [
    f"c{kind}_{order}"
    for kind in ("f32", "f64", "i16", "i32", "u16", "u32")
    for order in ("le", "be")
]

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def check(paths, expected=X, warning=None, **options):
    reader = recording_reader(paths, **options)
    assert_array_equal(reader.read(expected.shape[1] + 1), expected)
    assert reader.at_end()
    info = reader.info()
    if warning:
        assert any(warning in each for each in info.warnings), info.warnings
    else:
        assert info.warnings == []
    return info


def refused(paths, *words, **options):
    with pytest.raises(ValueError) as error:
        recording_reader(paths, **options).read(10000)
    for word in words:
        assert word in str(error.value)


def save(name, content):
    with open(name, "wb") as file:
        file.write(content)
    return name


def breaks(info):
    return [(capture.start, capture.gap, capture.frequency) for capture in info.captures]


@pytest.mark.parametrize("datatype", DATATYPES)
def test_every_datatype(datatype):
    assert check(write_sigmf("a", X, datatype)).datatype == datatype
    check(save("a.raw", stored(X, datatype)), format=datatype, num_antennas=3)
    check(write_sigmf("one", X[:1], datatype, num_channels=None), X[:1])


@pytest.mark.parametrize("level", [1e-6, 1, 32768])
def test_level_does_not_matter(level):
    samples = X * np.float32(level)
    check(save("a.raw", stored(samples)), samples, num_antennas=3)


@pytest.mark.parametrize(
    "paths", ["a.1", "a.1.", "a.1.sigmf-meta", "a.1.sigmf-data", ["a.1.sigmf-data", "a.1"]]
)
def test_sigmf_by_any_name(paths):
    write_sigmf("a.1", X, version="v1.0.0", sample_rate=None, extensions=[{"name": "new"}])
    info = check(paths)
    assert info.files == ["a.1.sigmf-meta", "a.1.sigmf-data"]
    assert (info.samples, info.sample_rate, info.frequency) == (5000, None, None)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_metadata_as_windows_saves_it(encoding):
    meta = write_sigmf("a", X, author="AUTHOR")
    text = meta.read_text().replace("AUTHOR", "Zoë").replace("\n", "\r\n")
    meta.write_bytes(text.encode(encoding))
    assert check(meta).sample_rate == 1e6


def test_header_and_trailing_bytes_in_a_foreign_data_file():
    captures = [dict(sample_start=0, header_bytes=5), dict(sample_start=700, header_bytes=3)]
    write_sigmf("a", X, "ci16_le", captures, dataset="a.dat", trailing_bytes=13)
    os.remove("a.sigmf-data")
    parts = stored(X[:, :700], "ci16_le"), stored(X[:, 700:], "ci16_le")
    save("a.dat", b"h" * 5 + parts[0] + b"h" * 3 + parts[1] + b"t" * 13)
    check("a")
    check("a.dat")
    reader = recording_reader("a")
    reader.seek(699)
    assert_array_equal(reader.read(2), X[:, 699:701])


@pytest.mark.parametrize("offset", [0, 10**6])
def test_gaps_from_global_index(offset):
    captures = [
        dict(sample_start=offset, global_index=40, frequency=1e9),
        dict(sample_start=offset + 1000, global_index=1040),
        dict(sample_start=offset + 2000, global_index=2540),
        dict(sample_start=offset + 3000, frequency=2e9),
    ]
    info = check(write_sigmf("a", X, captures=captures, offset=offset))
    assert breaks(info) == [(0, 0, 1e9), (2000, 500, 1e9), (3000, 0, 2e9)]
    assert info.captures[2].time == (0, pytest.approx(3540e-6, abs=1e-12))


def test_an_omitted_global_index_includes_the_offset():
    captures = [dict(sample_start=9000), dict(sample_start=9100, global_index=9107)]
    assert check(write_sigmf("a", X, captures=captures, offset=9000)).captures[1].gap == 7


def test_a_base_name_that_is_also_a_file():
    write_sigmf(save("a", stored(X[:1])), X)
    check("a", X, "base name")
    check("a", X[:1], format="cf32")


def test_gaps_from_datetime_exceed_its_rounding():
    captures = [
        dict(sample_start=0, datetime="2024-02-29T23:59:59.999Z"),
        dict(sample_start=1300, datetime="2024-03-01T00:00:00.000Z"),
        dict(sample_start=2300, datetime="2024-03-01T01:00:02.001+01:00"),
    ]
    info = check(write_sigmf("a", X, captures=captures))
    assert breaks(info) == [(0, 0, None), (2300, 2000000, None)]
    assert info.captures[0].time == (1709251199, 0.999)


def write_channels(samples, prefix="rx_ch"):
    return [write_sigmf(f"{prefix}{a}", row[None]).stem for a, row in enumerate(samples)]


def write_collection(streams):
    document = {"collection": {"core:version": "1.2.0", "core:streams": streams}}
    return save("all.sigmf-collection", json.dumps(document).encode())


@pytest.mark.parametrize(
    "stream",
    [
        lambda name: {"name": name, "hash": "0" * 128},
        lambda name: {"name": name + ".sigmf-meta"},
        lambda name: [name, "0" * 128],
        lambda name: [name + ".sigmf-data"],
        lambda name: "/where/it/was/written/" + name,
    ],
)
def test_collection_keeps_its_own_order(stream):
    write_collection([stream(name) for name in reversed(write_channels(X))])
    assert len(check("all", X[::-1]).files) == 7
    check(sorted(os.listdir()), X[::-1])


@pytest.mark.parametrize("flavour", [tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_archive(flavour):
    base = "größe" + "n" * (20 if flavour == tarfile.USTAR_FORMAT else 150)
    write_sigmf(base, X, "ci16_le")
    with tarfile.open("a.sigmf", "w", format=flavour) as archive:
        archive.add(f"{base}.sigmf-data", f"./a/._{base}.sigmf-meta")
        for suffix in ("data", "meta"):
            archive.add(f"{base}.sigmf-{suffix}", f"./a/{base}.sigmf-{suffix}")
    assert check("a").files == ["a.sigmf"]


@pytest.mark.parametrize("with_collection", [False, True])
def test_archive_of_channels(with_collection):
    samples = signal(12, 100)
    names = write_channels(samples)
    with tarfile.open("a.sigmf", "w") as archive:
        for name in sorted(names):
            for suffix in ("meta", "data"):
                archive.add(f"{name}.sigmf-{suffix}", f"{name}/{name}.sigmf-{suffix}")
        if with_collection:
            archive.add(write_collection(names[::-1]))
    check("a.sigmf", samples[::-1] if with_collection else samples)


def test_damaged_archives():
    write_sigmf("b", X)
    for name, mode in (("a.sigmf", "w"), ("z.sigmf", "w:gz")):
        with tarfile.open(name, mode) as archive:
            archive.add("b.sigmf-meta")
            archive.add("b.sigmf-data")
    with tarfile.open("a.sigmf") as archive:
        start = archive.getmember("b.sigmf-data").offset_data
    os.truncate("a.sigmf", start + 24 * 1000)
    check("a.sigmf", X[:, :1000], "ends early")
    check("z.sigmf")
    refused(save("t.sigmf", b"text" * 500), "t.sigmf", "tar")


def test_globbed_names_are_read_in_numeric_order_and_typed_ones_as_typed():
    samples = signal(12, 100)
    names = [save(f"x_ch{a}.dat", stored(row[None])) for a, row in enumerate(samples)]
    check(names, samples)
    check(sorted(names), samples, "numeric order")
    check(sorted(names, key=lambda name: name.replace(".", "")), samples, "numeric order")
    check(names[::-1], samples[::-1], num_antennas=12)
    check(names[:1] * 2, samples[[0, 0]])
    write_channels(samples)
    check(sorted(name for name in os.listdir() if "sigmf" in name), samples, "numeric order")


def test_what_is_whole_survives_truncation():
    check(save("a.raw", stored(X)[:-5]), X[:, :-1], "a.raw: the last sample", num_antennas=3)
    write_sigmf("a", X, captures=[dict(sample_start=0), dict(sample_start=4000, frequency=1)])
    os.truncate("a.sigmf-data", 24 * 3000 + 1)
    assert len(check("a", X[:, :3000], "ends before the capture").captures) == 1
    names = [save(f"{a}.raw", stored(X[a:a + 1, :5000 - a])) for a in range(3)]
    check(names, X[:, :4998], "4998 of 2.raw")


@pytest.mark.parametrize("datatype", ["ci16_le", "ci16_be", "ci8", "cu8", "cf64_le", "cf32_be"])
@pytest.mark.parametrize("deviation", [0.02, 0.25])
def test_raw_of_another_type_is_named(datatype, deviation):
    values = np.random.default_rng(1).normal(0, deviation, (1, 40000)).clip(-0.99, 0.99)
    content = stored(values.view(np.complex128), datatype)
    refused(save("a.dat", content), "a.dat", f"looks like {datatype}")


def test_weak_or_late_ci16_is_named():
    weak = np.random.default_rng(2).normal(0, 2, 4000).round().astype("<i2").tobytes()
    refused(save("a.dat", weak), "looks like ci16_le")
    with pytest.raises(ValueError, match="looks like ci16_le"):
        recording_reader(save("b.dat", bytes(1 << 20) + weak + bytes(1 << 12))).read()


def test_faulty_cf32_is_still_cf32():
    samples = X[:1].copy()
    samples[0, :3000] = [np.nan, np.inf, 0] * 1000
    check(save("a.dat", stored(samples)), samples)
    check(save("zeros.dat", bytes(8000)), np.zeros((1, 1000)))


@pytest.mark.parametrize("dtype", ["<c8", ">c8", "<c16"])
@pytest.mark.parametrize("order", "CF")
def test_npy_in_either_axis_order(dtype, order):
    for array in (X, X.T, X[None]):
        np.save("a.npy", np.array(array, dtype, order=order))
        check("a.npy")
    with open("b", "wb") as file:
        np.lib.format.write_array(file, X[0].astype(dtype), version=(2, 0))
    check("b", X[:1])


def test_odd_npy():
    np.save("wide.npy", X[:, :2])
    check("wide.npy", X[:, :2], num_antennas=3)
    np.save("cut.npy", X.T.copy())
    os.truncate("cut.npy", os.path.getsize("cut.npy") - 1)
    check("cut.npy", X[:, :-1], "truncated")
    for array, cause in [
        (X.real, "real-valued"),
        (X.reshape(3, 2, -1), "3 axes"),
        (X[:, :0], "no samples"),
        (np.zeros((257, 300), "c8"), "limit is 256"),
        (np.zeros(9, "i2,i2"), "structured"),
    ]:
        np.save("bad.npy", array)
        refused("bad.npy", "bad.npy", cause)


def record_file_meta(name, source, kind, is_complex, detached):
    size = source.output_signature().sizeof_stream_item(0)
    sink = blocks.file_meta_sink(size, name, 1e6, 1, kind, is_complex, 1000, pmt.make_dict(),
                                 detached)
    graph = gr.top_block()
    graph.connect(source, sink)
    graph.run()
    sink.close()


@pytest.mark.parametrize("detached", [False, True])
def test_file_meta_sink(detached):
    def tag(offset, key, value):
        return gr.python_to_tag(dict(offset=offset, key=pmt.intern(key), value=value,
                                     srcid=pmt.PMT_F))

    def time(offset, fraction):
        return tag(offset, "rx_time", pmt.make_tuple(pmt.from_uint64(7), pmt.from_double(fraction)))

    tags = [
        time(0, 0.5),
        tag(0, "rx_freq", pmt.from_double(1e9)),
        tag(1200, "taps", pmt.init_c32vector(2, [1, 2j])),
        time(2500, 0.5 + 2800e-6),
        tag(3300, "rx_freq", pmt.from_double(2e9)),
    ]
    source = blocks.vector_source_c(X.T.ravel(), False, 3, tags)
    record_file_meta("a.dat", source, blocks.GR_FILE_FLOAT, True, detached)
    info = check(sorted(os.listdir()))
    assert (info.sample_rate, info.captures[0].time) == (1e6, (7, 0.5))
    assert breaks(info) == [(0, 0, 1e9), (2500, 300, 1e9), (3300, 0, 2e9)]
    os.truncate("a.dat", os.path.getsize("a.dat") - 1)
    check("a.dat", X[:, :-1], "truncated")


@pytest.mark.parametrize("detached", [False, True])
def test_file_meta_sink_that_was_killed(detached):
    source = blocks.vector_source_c(X[0, :1000])
    record_file_meta("a.dat", source, blocks.GR_FILE_FLOAT, True, detached)
    with open("a.dat", "ab") as file:  # after a header that still says 0 bytes
        file.write(stored(X[:1, 1000:1500]))
    check("a.dat", X[:1, :1500])


def test_file_meta_sink_of_shorts():
    shorts = np.frombuffer(stored(X[:1], "ci16_le"), "<i2").tolist()
    record_file_meta("a.dat", blocks.vector_source_s(shorts), blocks.GR_FILE_SHORT, False, False)
    refused("a.dat", "a.dat", "real-valued", "--format ci16_le")
    check("a.dat", X[:1], format="ci16")


def feed(contents, block):
    """Writes to FIFOs in turn, from one thread."""
    def write():
        pipes = [open(name, "wb", buffering=0) for name in contents]
        for start in range(0, max(map(len, contents.values())), block):
            for pipe, content in zip(pipes, contents.values()):
                pipe.write(content[start:start + block])
        for pipe in pipes:
            pipe.close()

    for name in contents:
        os.mkfifo(name)
    threading.Thread(target=write, daemon=True).start()
    return list(contents)


def test_fifos():
    paths = feed({"a": stored(X, "ci16_le") + b"x"}, 1001)
    assert check(paths, X, "truncated", format="sc16", num_antennas=3).samples is None
    long = signal(2, 40000)
    check(feed({"b": stored(long[:1]), "c": stored(long[1:])}, 200000), long)
    refused(feed({"d": stored(X, "ci16_le")}, 60000), "looks like ci16_le")
    refused(feed({"e": b""}, 1), "e: holds no samples")


@pytest.mark.parametrize(
    "fields, cause",
    [
        (dict(num_channels=257), "core:num_channels must be a whole number from 1 to 256"),
        (dict(num_channels=1.5), "not 1.5"),
        (dict(sample_rate="fast"), "core:sample_rate must be a number"),
        (dict(sample_rate=-1), "core:sample_rate"),
        (dict(trailing_bytes=10**9), "core:trailing_bytes"),
        (dict(dataset="../other"), "same folder"),
        (dict(dataset="gone.dat"), "gone.dat is missing"),
        (dict(captures=[dict(sample_start=-1)]), "core:sample_start"),
    ],
)
def test_bad_fields(fields, cause):
    refused(write_sigmf("a", X, **fields), "a.sigmf-meta: ", cause)


@pytest.mark.parametrize(
    "content, cause",
    [
        (b"", "empty"),
        (b'{"global":\n{]', "line 2"),
        (b"[]", "must be a JSON object"),
        (b"{}", "no 'global'"),
        (b'{"global": {}}', "no core:datatype"),
        (b'{"global": {"core:datatype": "rf32_le"}}', "real-valued"),
        (b'{"global": {"core:datatype": "cf99"}}', "unknown datatype 'cf99'"),
        (b'{"global": {}, "global": {}}', "twice"),
        pytest.param(b"[" * 10**6, "limit of 64 levels", id="deep"),
    ],
)
def test_broken_metadata(content, cause):
    refused(save("a.sigmf-meta", content), "a.sigmf-meta: ", cause)


def test_missing_and_contradictory_input():
    refused("nothing", "nothing: No such file")
    refused(".", "is a folder")
    refused(save("empty", b""), "empty: holds no samples")
    refused(save("notes.txt", b"Recorded on the roof, take 2\n" * 50), "looks like text")
    refused(save("alone.sigmf-data", stored(X)), "alone.sigmf-meta", "missing")
    check("alone.sigmf-data", format="cf32", num_antennas=3)
    refused(write_collection(["gone"]), "all.sigmf-collection", "gone.sigmf-meta is missing")
    os.truncate(save("huge.sigmf-meta", b"{}"), 1 << 36)
    refused("huge", "limit of 16 MiB")
    meta = write_sigmf("a", X)
    refused(meta, "holds cf32_le", format="ci16_le")
    refused(meta, "has 3 channel", num_antennas=4)
    refused([meta, write_sigmf("b", X, sample_rate=2e6)], "b.sigmf-data", "sample rate")
    assert check(meta, X, "using 2000000", sample_rate=2e6).sample_rate == 2e6
    refused(os.fsdecode(b"caf\xe9"), os.fsdecode(b"caf\xe9: No such file"))


def test_other_writers_files(real_data):
    beacon = real_data / "sigmf" / "V16-beacon-NB-IoT-uplink.sigmf-data"
    expected = (np.fromfile(beacon, "<i2") / 32768).view(np.complex128)[None]
    info = check(beacon, expected)
    assert (info.sample_rate, info.frequency) == (640e3, 832344126)
    assert info.captures[0].time == (1763228072, 0.232)
    refused(shutil.copy(beacon, "beacon.dat"), "looks like ci16_le")

    burst = real_data / "renew" / "two_users_qpsk.sigmf-data"
    check(burst, np.fromfile(burst, "<c8").reshape(-1, 8).T)
    cell = real_data / "lte" / "lte_1815MHz_1.92Msps.cf32"
    check(cell, np.fromfile(cell, "<c8")[None])

    refused(real_data / "sigmf" / "ntia_meta", "ntia_meta.sigmf-meta", "real-valued")
    minimal = real_data / "sigmf" / "sigmf-rs_minimal.sigmf-meta"
    refused(minimal, "sigmf-rs_minimal.sigmf-data is missing")
    save("sigmf-rs_minimal.sigmf-data", stored(X[:1]))
    check(shutil.copy(minimal, "."), X[:1])
