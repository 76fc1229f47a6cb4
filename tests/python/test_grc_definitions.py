# SPDX-License-Identifier: GPL-3.0-or-later
"""The definitions in grc/, as Companion's own library reads them."""
import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio import gr, noncoherent
from gnuradio.grc.core.platform import Platform

from companion_tools import ROOT, application, load, running, wait_until
from interface import definitions
from virtual_radio import noise, write_recording

NAMES = sorted(path.name.removeprefix("noncoherent_").removesuffix(".block.yml")
               for path in (ROOT / "grc").glob("*.block.yml"))
PYTHON_ONLY = {"cell_dashboard", "dashboard", "note"}
NO_DEFAULT = {"file_sender": {"path": "sent.bin"}}

# Values just out of range. The editor must refuse each, and so must the block itself.
BAD_VALUES = {
    "array_channel": ["snr_db=-61", "angles=181", "powers_db=81", "delays=-1", "doppler=1.1",
                      "carrier_offsets=129", "clock_ppms=1001", "phase_error=181",
                      "speed_kmh=50", "doppler_hz=70", "room=EVA", "frequency=-1"],
    "cell_dashboard": ["interval=0"],
    "cell_station": ["terminals=9", "frame_symbols=24", "lead=0", "uplink_mode=-2"],
    "cell_terminal": ["terminal=8", "freq=0", "samp_rate=1e4", "queue_limit=0"],
    "coherent_combiner": ["num_users=9", "num_taps=257", "window=0"],
    "covariance_estimator": ["num_antennas=257", "subbands=201", "forgetting=1.1", "window=0"],
    "dashboard": ["num_antennas=0", "interval=0"],
    "differential_demod": ["order=3", "vlen=65537"],
    "dmmse_suppressor": ["num_outputs=5", "window=64", "pilots=[0] * 13000", "tile_symbols=66"],
    "eigen_projector": ["num_modes=5", "subbands=0"],
    "eigen_rx": ["num_modes=5", "subbands=101", "max_iterations=0", "max_carrier_offset=51"],
    "eigen_tx": ["waveform=3", "mode=0", "queue_limit=-1"],
    "pcap_sink": ["buffer_bytes=0"],
    "stream_receiver": ["buffer_bytes=0"],
    "stream_sender": ["packet_bytes=8", "max_wait=61"],
    "file_sender": ["packet_bytes=16", "repeat=-1"],
    "multiuser_decoder": ["num_users=5", "pilot_spacing=1", "doping=0"],
    "multiuser_demapper": ["powers=[1, 1, 1]", "noise_power=-1"],
    "multiuser_mapper": ["user=2", "order=3"],
    "multiuser_rx": ["num_antennas=257", "max_carrier_offset=51"],
    "multiuser_tx": ["user=2", "waveform=3"],
    "grassmann_detector": ["list_size=0", "window=15", "noise_power=0"],
    "grassmann_rx": ["user=2", "max_iterations=0"],
    "grassmann_tx": ["superposition=noncoherent.superposition([1, 0])"],
    "ofdm_sync": ["false_alarm_rate=0.01", "num_antennas=0"],
    "tdd_downlink_tx": ["num_antennas=3", "calibration=[1, 1j]"],
    "tdd_rx": ["user=4", "num_users=17"],
    "tdd_tx": ["trainings=1"],
    "superposition": ["shares=[1, -1]", "codebooks=['absent']"],
    "turbo_decoder": ["num_modes=3", "max_iterations=1001"],
    "waveform": ["link_id=16"],
    "zc_channel_estimator": ["length=79", "root=83", "method=mmse", "gains=[1, 2]"],
    "zc_pilot_source": ["length=85"],
}


@pytest.fixture(scope="module")
def platform():
    platform = Platform(name="test", prefs=gr.prefs(), version=gr.version(),
                        version_parts=(gr.major_version(), gr.api_version(), gr.minor_version()))
    platform.build_library()
    return platform


@pytest.fixture
def canvas(platform, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sent.bin").write_bytes(bytes(range(256)) * 40)
    write_recording(Path("recording.sigmf-meta"), noise(4, 100))
    application()
    return Canvas(platform)


class Canvas:
    """A flowgraph in the editor."""

    def __init__(self, platform):
        self.platform, self.graph = platform, platform.make_flow_graph()
        self.graph.import_data({"options": {"parameters": {"id": "drawn"}, "states": {}},
                                "blocks": [], "connections": [], "metadata": {"file_format": 1}})

    def add(self, key, name=None, **values):
        block = self.graph.new_block(f"noncoherent_{key}" if key in NAMES else key)
        for param, value in {"id": name or key, **NO_DEFAULT.get(key, {}), **values}.items():
            block.params[param].set_value(value)
        self.graph.rewrite()
        return block

    def wire(self, source, sink, ports):
        for port in ports:
            out, into = port if isinstance(port, tuple) else (port, port)
            self.graph.connect(source.get_source(str(out)), sink.get_sink(str(into)))

    def errors(self, unconnected=False):
        self.graph.rewrite()
        self.graph.validate()
        return [text for _, text in self.graph.iter_error_messages()
                if unconnected or "not connected" not in text]

    def generate(self):
        generator = self.platform.Generator(self.graph, str(Path.cwd()))
        generator.write()
        return Path(generator.file_path)

    def build(self):
        return load(self.generate())()


def yaml_parameters(name):
    return definitions()[f"noncoherent_{name}"]["parameters"]


def test_every_bound_block_has_a_definition():
    bound = {name for name, value in vars(noncoherent).items() if hasattr(value, "to_basic_block")}
    assert "eigen_rx" in bound and bound <= set(NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_definition_is_complete(platform, name):
    block = platform.blocks[f"noncoherent_{name}"]
    assert block.category[0] == "Noncoherent" and len(block.category) == 2
    assert len(block.documentation[""]) > 100
    assert block.asserts or block.value or not yaml_parameters(name)
    if name not in PYTHON_ONLY:
        assert "cpp" in block.flags and "gnuradio-noncoherent" in block.cpp_templates["link"]
        for line in block.cpp_templates["includes"]:
            assert "noncoherent/" not in line or (ROOT / "include" / line[10:-1]).exists()
        assert len(block.cpp_templates["callbacks"]) == len(block.templates["callbacks"])


@pytest.mark.parametrize("name", NAMES)
def test_defaults_build_with_the_ports_drawn(canvas, name):
    drawn = canvas.add(name, "it")
    assert canvas.errors() == []
    made = canvas.build().it
    if drawn.is_variable:
        return
    for ports, signature in ((drawn.active_sinks, made.input_signature()),
                             (drawn.active_sources, made.output_signature())):
        sizes = [port.vlen * {"complex": 8, "float": 4, "byte": 1}[port.dtype]
                 for port in ports if port.domain == "stream"]
        assert signature.min_streams() <= len(sizes) <= signature.max_streams()
        assert sizes == [signature.sizeof_stream_item(i) for i in range(len(sizes))]


@pytest.mark.parametrize("name", sorted(set(NAMES) - PYTHON_ONLY))
def test_defaults_give_cpp_with_no_python_in_it(canvas, name):
    canvas.graph.options_block.params["output_language"].set_value("cpp")
    canvas.add(name, "it")
    assert canvas.errors() == []
    code = "".join(path.read_text() for path in canvas.generate().glob("drawn.?pp"))
    assert re.search(r"\bit = ", code)
    assert not re.search(r"noncoherent\.|self\.|\bTrue\b|\bFalse\b|'", code)


def test_editor_refuses_a_negative_count_in_any_block(canvas):
    counts = {"num_antennas", "num_inputs", "num_users", "vlen", "window"}
    for name in NAMES:
        for key in counts & {data["id"] for data in
                             canvas.platform.blocks[f"noncoherent_{name}"].parameters_data}:
            fresh = Canvas(canvas.platform)
            fresh.add(name, **{key: -1})
            assert any("Assertion" in text for text in fresh.errors()), (name, key)


@pytest.mark.parametrize("name, setting", [(n, s) for n in BAD_VALUES for s in BAD_VALUES[n]])
def test_editor_refuses_what_the_block_would(canvas, name, setting):
    canvas.add(name, **dict([setting.split("=")]))
    assert canvas.errors()
    with pytest.raises((ValueError, TypeError)):
        canvas.build()


@pytest.mark.parametrize("primitives", [False, True])
def test_defaults_make_a_link(canvas, primitives):
    sender, tx, channel = map(canvas.add, ["file_sender", "eigen_tx", "array_channel"])
    canvas.wire(sender, tx, ["packets"])
    canvas.wire(tx, sender, [("sent", "next")])
    canvas.wire(tx, channel, [0])
    if primitives:
        sync, covariance, projector, suppressor, rx = map(canvas.add, [
            "ofdm_sync", "covariance_estimator", "eigen_projector", "dmmse_suppressor",
            "turbo_decoder"])
        for pair in (channel, sync), (sync, covariance), (sync, projector), (projector, suppressor):
            canvas.wire(*pair, range(4))
        canvas.wire(covariance, projector, [(0, 4)])
        canvas.wire(suppressor, rx, range(2))
    else:
        rx = canvas.add("eigen_rx")
        canvas.wire(channel, rx, range(4))
    canvas.wire(rx, canvas.add("file_receiver"), ["packets"])
    assert canvas.errors(unconnected=True) == []
    with running(canvas.build()) as graph:
        wait_until(lambda: graph.file_receiver.progress().complete)
    assert Path("received.bin").read_bytes() == Path("sent.bin").read_bytes()


def test_waveform_from_a_preset_a_file_or_settings(canvas):
    stored = noncoherent.waveform("fast_fading", link_id=5)
    Path("w.json").write_text(stored.to_json())
    canvas.add("waveform", "a", preset="long_echo", link_id=2)
    canvas.add("waveform", "b", preset="file", path="w.json")
    canvas.add("waveform", "c", preset="custom", carriers=120, code="k7", order=8)
    assert canvas.add("ofdm_sync", waveform="c").sources[0].vlen == 120
    assert canvas.errors() == []
    graph = canvas.build()
    assert graph.a.to_json() == noncoherent.waveform("long_echo", link_id=2).to_json()
    assert graph.b.to_json() == stored.to_json()
    assert repr(graph.c) == "waveform(carriers=120, code='k7', order=8)"

    canvas.add("waveform", "d", preset="custom", carriers=122)
    assert "carriers must be a multiple of 4" in canvas.errors()[0]


def test_each_transmitter_has_its_own_angle_and_power(canvas):
    """Against the array response exp(j pi n sin(angle)), before and after a callback."""
    canvas.add("variable", "turn", value="30")
    canvas.add("variable", "powers", value="[0, -6]")
    channel = canvas.add("array_channel", num_inputs=2, num_antennas=2, snr_db=200,
                         angles="[-10, turn]", powers_db="powers", angle_spread=0, delay_spread=0)
    for port in range(2):
        source = canvas.add("blocks_vector_source_x", f"in{port}", vector=f"[{port}] * 64",
                            repeat="False")
        canvas.wire(source, channel, [(0, port)])
        canvas.wire(channel, canvas.add("blocks_vector_sink_x", f"out{port}"), [(port, 0)])
    assert canvas.errors(unconnected=True) == []

    for angle, power in (30, -6), (-50, 3):
        graph = canvas.build()
        if angle != 30:
            graph.set_turn(angle)
            graph.set_powers([0, power])
        graph.run()
        first, second = graph.out0.data()[-1], graph.out1.data()[-1]
        assert 20 * np.log10(abs(first)) == pytest.approx(power, abs=0.01)
        assert np.angle(second / first) == pytest.approx(np.pi * np.sin(np.radians(angle)), 1e-3)


@pytest.mark.parametrize("site, spread", [("street", None), ("mast", 10)])
def test_a_profile_and_a_speed_reach_the_channel(canvas, site, spread):
    canvas.add("variable", "speed", value="3")
    channel = canvas.add("array_channel", num_antennas=1, room="TDL-C", site=site, snr_db=200,
                         profile_spread="3e-7", speed_kmh="speed", sample_rate="1e6",
                         frequency="2e9", interferer="noise")
    source = canvas.add("blocks_vector_source_x", "sent", vector="[1] * 999", repeat="False")
    canvas.wire(source, channel, [0])
    canvas.wire(channel, canvas.add("blocks_vector_sink_x", "heard"), [0])
    assert canvas.errors(unconnected=True) == []
    graph = canvas.build()
    graph.set_speed(120)
    graph.run()

    emitters = [noncoherent.emitter(kind, db, noncoherent.profile("TDL-C", angle, 0, 3e-7, spread),
                                    speed_kmh=120)
                for kind, db, angle in [("input", 0, -10), ("noise", 10, 35)]]
    expected = noncoherent.propagate(noncoherent.waveform(), np.ones(999), 1, 200, emitters,
                                     sample_rate=1e6, frequency=2e9)
    np.testing.assert_allclose(graph.heard.data()[:999], expected[0, :999], atol=1e-5)
