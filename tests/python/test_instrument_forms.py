# SPDX-License-Identifier: GPL-3.0-or-later
"""KrakenSDR, SDRangel, iq-tar and BLUE files, built as their own programs lay them out."""

import gzip
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from gnuradio import noncoherent as nc
from numpy.testing import assert_allclose

from recording_files import stored
from test_capture_forms import check_seeking
from test_recording_formats import X, breaks, check, feed, refused, save

NOW = 1_700_000_000

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def facts(info):
    return info.form, info.sample_rate, info.frequency, sum(info.captures[0].time)


def kraken_frame(samples, index, end_ms=0, kind=0, frequency=433_920_000, datatype="cf32_le"):
    """The header is a C struct with natural alignment. A frame of 1,000 samples lasts 10 ms."""
    header = struct.pack(
        "@II16sIIIQQQIQIIQIII32I4I192II", 0x2BF7B95A, kind, b"kraken5", 0, len(samples), 0,
        frequency, 2_400_000, 100_000, samples.shape[1], end_ms, 7 * index % 2**32, index, 0, 3,
        8 if datatype == "cu8" else 32, 0, *[0] * 32, 1, 1, 6, kind == 3, *[0] * 192, 7)
    assert len(header) == 1024
    return header + stored(samples.reshape(1, -1), datatype)


def kraken_frames(indices=range(5), **options):
    start = 1000 * NOW - 10 * indices[0]
    return [kraken_frame(block, index % 2**32, start + 10 * (index + 1), **options)
            for block, index in zip(np.split(X, 5, axis=1), indices)]


@pytest.mark.parametrize("datatype, indices", [
    ("cf32_le", range(5)), ("cf32_le", range(2**32 - 2, 2**32 + 3)), ("cu8", [0] * 5)])
def test_kraken(datatype, indices):
    info = check(save("a.iqf", b"".join(kraken_frames(indices, datatype=datatype))))
    assert facts(info) == ("kraken", 1e5, 433.92e6, pytest.approx(NOW, abs=1e-5))
    assert (info.datatype, len(info.captures)) == (datatype, 1)
    check_seeking("a.iqf")


def test_kraken_frames_that_are_dropped_retuned_or_not_signal():
    frames = kraken_frames([0, 3, 4, 7, 8])
    frames[4] = kraken_frame(X[:, 4000:], 8, 1000 * NOW + 90, frequency=868_000_000)
    frames[3:3] = kraken_frame(X[:, :0], 5, kind=1), kraken_frame(X[:, :64], 6, kind=3)
    info = check(save("a", b"".join(frames)), X, "1 calibration frame(s) are left out")
    assert breaks(info) == [
        (0, 0, 433.92e6), (1000, 2000, 433.92e6), (3000, 2000, 433.92e6), (4000, 0, 868e6)]
    assert sum(info.captures[3].time) == pytest.approx(NOW + 0.08, abs=1e-5)
    refused(save("a", frames[4]), "only KrakenSDR calibration frames")


def test_kraken_damage():
    frames = kraken_frames()
    whole = b"".join(frames)
    check(save("a", whole[:-80]), X[:, :-10], "truncated within its last frame")
    check(save("a", whole[:-9000]), X[:, :4000], "truncated within its last frame")
    check(save("a", b"".join(frames[:2]) + frames[2][1:]), X[:, :2000], "header at byte 50048")
    refused(save("a", whole + kraken_frame(X[:2], 5)), "channels or the sample type change")
    refused(save("a", kraken_frame(np.zeros((33, 1)), 0)), "33 channels")
    refused(save("a", whole[:500]), "no whole KrakenSDR header")
    refused(save("a", whole), "3 channel(s)", num_antennas=1)
    check([save("a", frames[0]), save("b", frames[0])], np.tile(X[:, :1000], (2, 1)), "with cat")


def sdriq(bits=16, time=1000 * NOW + 250):
    header = struct.pack("<IQQII", 2_048_000, 10_489_500_000, time, bits, 0)
    samples = stored(X[:1], "ci16_le") if bits == 16 else stored(X[:1] / 256, "ci32_le")
    return header + struct.pack("<I", zlib.crc32(header)) + samples


@pytest.mark.parametrize("bits", [16, 24])
@pytest.mark.parametrize("time, seconds", [(1000 * NOW + 250, NOW + 0.25), (NOW, NOW)])
def test_sdriq(bits, time, seconds):
    info = check(save("renamed", sdriq(bits, time)), X[:1])
    assert facts(info) == ("sdriq", 2.048e6, 10_489.5e6, seconds)


def test_sdriq_damage():
    check(save("a.sdriq", sdriq()[:-1]), X[:1, :-1], "last sample is truncated")
    refused(save("a.sdriq", b"\1" + sdriq()[1:]), "header is damaged", "--skip-bytes 32")
    for content in b"\1" + sdriq()[1:], sdriq():
        assert check(save("a.sdriq", content), X[:1], skip_bytes=32, format="ci16").form == "raw"


def old_tar(members):
    """With no "ustar" in its headers, as the instruments write it."""
    archive = b""
    for name, content in members.items():
        header = struct.pack("100s8s8s8s12s12s8s356x", name.encode(), b"   666 ", b"     0 ",
                             b"     0 ", b"%11o " % len(content), b"%11o " % NOW, b" " * 8)
        archive += header[:148] + b"%6o \0" % sum(header) + header[156:]
        archive += content + bytes(-len(content) % 512)
    return archive + bytes(1024)


def parameters(**changes):
    fields = {
        "Comment": "R&amp;S", "DateTime": "2023-11-14T22:13:20", "Samples": 5000,
        "Clock": "3.2e+007", "Format": "complex", "DataType": "float32", "ScalingFactor": 0.5,
        "NumberOfChannels": 3, "DataFilename": "File.complex",
        "UserData": '<RohdeSchwarz><SpectrumAnalyzer><CenterFrequency unit="Hz">1.325e10'
                    "</CenterFrequency></SpectrumAnalyzer></RohdeSchwarz>",
        "PreviewData": "<Channel><Comment>1 of 3</Comment></Channel>", **changes}
    body = "".join(f"  <{k}>{v}</{k}>\r\n" for k, v in fields.items() if v is not None)
    return ('<?xml version="1.0" encoding="UTF-8"?>\r\n<!-- Open this in a browser. -->\r\n'
            f'<RS_IQ_TAR_FileFormat fileFormatVersion="1">{body}</RS_IQ_TAR_FileFormat>').encode()


def iq_tar(data=stored(X), xml=None, **changes):
    return old_tar({"File.xml": xml or parameters(**changes), "view.xslt": b"<xsl/>",
                    "File.complex": data})


@pytest.mark.parametrize("name, datatype", [
    ("int8", "ci8"), ("int16", "ci16_le"), ("int32", "ci32_le"), ("float32", "cf32_le"),
    ("float64", "cf64_le")])
def test_iq_tar(name, datatype):
    info = check(save("renamed", iq_tar(stored(X, datatype), DataType=name)))
    assert facts(info) == ("iq-tar", 32e6, 13.25e9, NOW)
    assert (info.datatype, info.description, info.files) == (datatype, "R&S", ["renamed"])
    check_seeking("renamed")


def test_iq_tar_polar_minimal_compressed_or_unpacked():
    save("a.iq.tar", iq_tar(stored(abs(X) + 1j * np.angle(X)), Format="polar"))
    assert_allclose(nc.recording_reader("a.iq.tar").read(), X, atol=1e-6)
    bare = iq_tar(stored(X[:1]), NumberOfChannels=None, UserData=None, DateTime=None)
    assert facts(check(save("a.iq.tar.gz", gzip.compress(bare)), X[:1])) == (
        "iq-tar", 32e6, None, 0)
    save("File.complex", stored(X))
    for xml in parameters(), parameters().decode().encode("utf-16"):
        assert check(save("File.xml", xml)).files == ["File.xml", "File.complex"]


def test_iq_tar_that_holds_more_or_less_than_it_counts():
    check(save("a", iq_tar(Samples=6000)), X, "has 5000 of the 6000 samples")
    check(save("a", iq_tar(Samples=4000)), X[:, :4000], "the rest is left out")


@pytest.mark.parametrize("changes, cause", [
    ({"Format": "real"}, "real-valued"), ({"Format": "polar", "DataType": "int16"}, "Format must"),
    ({"DataType": "int12"}, "DataType must"), ({"Clock": "fast"}, "Clock must"),
    ({"NumberOfChannels": 257}, "from 1 to 256"), ({"Samples": -1}, "Samples must"),
    ({"DataFilename": "../File.complex"}, "same folder"), ({"DataFilename": "b"}, "b is missing"),
    ({"Comment": "<a>"}, "mismatched tag"), ({"Comment": "<a>" * 99 + "</a>" * 99}, "too deep"),
    ({"xml": b'<!DOCTYPE a [<!ENTITY b "c">]><RS_IQ_TAR_FileFormat/>'}, "DOCTYPE"),
    ({"xml": b"<other/>"}, "nor the XML file of an iq-tar")])
def test_iq_tar_that_cannot_be_read(changes, cause):
    refused(save("a.iq.tar", iq_tar(**changes)), "a.iq.tar", cause)


def blue(data, code="CF", order="<", data_order=None, kind=1000, axes=(0.25, 1 / 2.4e6, 1),
         size=None, detached=0, keywords=(("COMMENT", "A", b"abc"), ("RF_FREQ", "D", 915e6))):
    """`axes` is xstart, xdelta and xunits, and then subsize and the same for y."""
    extended = b""
    for tag, letter, value in keywords:
        if letter != "A":
            value = struct.pack(order + {"D": "d", "L": "i"}[letter], value)
        rest = tag.encode() + bytes(-(len(tag) + len(value)) % 8)
        lengths = 8 + len(value) + len(rest), 8 + len(rest), len(tag)
        extended += struct.pack(order + "ihbc", *lengths, letter.encode()) + value + rest
    body = b"" if detached else data + bytes(-len(data) % 512 * bool(extended))
    names = {"<": b"EEEI", ">": b"IEEE"}
    header = struct.pack(
        order + "4s4s4s5iddi2shd96xi92s", b"BLUE", names[order], names[data_order or order],
        detached, 0, 0, (1 + len(body) // 512) * bool(extended), len(extended),
        0 if detached else 512, len(data) if size is None else size, kind, code.encode(), 0,
        NOW + 631_152_000, 21, b"VER=1.1\0TC_PREC=0.125")
    adjunct = struct.pack(order + "ddiiddi"[:len(axes)], *axes)
    return header + adjunct.ljust(256, b"\0") + body + extended


@pytest.mark.parametrize("code, datatype", [
    ("CB", "ci8"), ("CO", "cu8"), ("CI", "ci16_le"), ("CI", "ci16_be"), ("CU", "cu16_le"),
    ("CL", "ci32_be"), ("CV", "cu32_le"), ("CF", "cf32_le"), ("CF", "cf32_be"), ("CD", "cf64_le")])
def test_blue(code, datatype):
    for order in "<>":
        content = blue(stored(X[:1], datatype), code, order, ">" if "_be" in datatype else "<")
        info = check(save("a.tmp", content), X[:1])
        assert facts(info) == ("blue", 2.4e6, 915e6, NOW + 0.375) and info.datatype == datatype


def test_blue_channels_and_frames():
    array = blue(stored(X), kind=2000, axes=(0, 1, 0, 3, 0, 1e-6, 1))
    assert check(save("a", array)).sample_rate == 1e6
    check(save("a", blue(stored(X))), num_antennas=3)
    for period, warning in (1e-4, None), (1e-3, "do not follow each other"):
        raster = blue(stored(X[:1]), kind=2000, axes=(0, 1e-6, 1, 100, 0, period, 1))
        assert check(save("a", raster), X[:1], warning).sample_rate == 1e6


def test_blue_keywords_and_detached_data():
    keywords = ("COL_RF", "D", 1e8), ("CHAN_RF", "L", 99_000_000), ("SAMPLE_RATE", "A", b"5e6 ")
    save("a.tmp", blue(stored(X[:1]), axes=(0, 1, 1), detached=1, keywords=keywords))
    refused("a.tmp", "a.det is missing")
    save("a.det", stored(X[:1]))
    for paths in "a.tmp", "a.det", ["a.det", "a.tmp"]:
        info = check(paths, X[:1])
        assert (info.sample_rate, info.frequency, info.files) == (5e6, 99e6, ["a.tmp", "a.det"])


def test_blue_damage():
    data = stored(X[:1])
    check(save("a", blue(data)[:8512]), X[:1, :1000], "has 1000 of the 5000 samples")
    check(save("a", blue(data, size=0, keywords=())), X[:1], "recorder was killed")
    check(save("a", blue(data, keywords=())), X[:1], skip_bytes=512)
    for content, cause in [
        (blue(data, "SF"), "real-valued"), (blue(data, "CX"), "format 'CX'"),
        (blue(data, kind=3000), "type 3000"), (blue(data, axes=(0, 1e3, 3)), "spectra"),
        (blue(data, size=np.nan), "damaged"), (blue(data)[:300], "truncated"),
        (blue(data, kind=2000, axes=(0, 1, 0, 257, 0, 1e-6, 1)), "257 channels"),
        (blue(data).replace(b"EEEIEEEI", b"VAX VAX "), "'VAX '"),
    ]:
        refused(save("a", content), cause)


@pytest.mark.parametrize("content, title", [
    (kraken_frames()[0], "KrakenSDR"), (sdriq(), "SDRangel"), (iq_tar(stored(X[:, :99])), "tar"),
    (blue(stored(X[:1])), "BLUE")], ids=lambda value: value if isinstance(value, str) else "")
def test_a_header_in_a_pipe_is_not_taken_for_samples(content, title):
    refused(feed({"pipe": content[:4096]}, 4096), title, "pipe")


@pytest.mark.parametrize("seed, form", [
    ("kraken", "kraken"), ("sdriq", "sdriq"), ("iq_tar", "iq-tar"), ("blue", "blue"),
    ("bw64", "wav"), ("wav_auxi", "wav")])
def test_a_file_that_is_cut_or_changed_is_refused_or_read_whole(seed, form):
    content = (Path(__file__).parents[1] / "fuzz/seeds/recording" / seed).read_bytes()[3:]
    info = nc.recording_reader(save("a", content)).info()
    assert info.form == form and info.frequency
    rng = np.random.default_rng(1)
    for trial in range(200):
        changed = np.frombuffer(content, "u1").copy()
        changed[rng.integers(min(len(content), 320), size=3)] = rng.choice([0, 1, 127, 255], 3)
        name = save(f"{trial}", changed[:rng.integers(2 * len(content))].tobytes())
        try:
            reader = nc.recording_reader(name)
            assert reader.read().shape == (reader.info().num_antennas, reader.info().samples)
        except ValueError as error:
            assert str(error).startswith(name) and str(error).isprintable()
