"""A schedule, a radio and an evaluation of a user's own, each added as one class."""

import numpy as np
import pytest

from conftest import ROOT
from tools import load_sweep, tool

PLUGINS = ROOT / "examples" / "plugins"


def test_a_users_schedule_decides_when_nodes_send(dsvd):
    run = dsvd("consensus", load=PLUGINS / "dsvd-round-robin.cc", schedule="RoundRobin",
               consensus="chebyshev", nodes=12, topology="line", trace=True)
    senders = run.table("frames").query("event == 'send' and kind == 'exchange'").node
    assert list(senders[:24]) == 2 * list(range(12))
    assert run["error.sum"] < 1e-9 and "tdmaSlots" not in run["priorKnowledge"]


@pytest.mark.parametrize("radio, options", [("lrwpan", {}), ("graph", dict(loss=0.2, fail="4@9s")),
                                            ("graph", dict(consensus="chebyshev"))])
def test_a_users_mac_carries_any_protocol_in_its_slots(dsvd, radio, options):
    run = dsvd("svd", load=PLUGINS / "dsvd-slotted.cc", mac="Slotted", radio=radio, nodes=6,
               topology="complete", samples=12, algorithm="directSvd1", sampleInterval="1s",
               trace=True, **options)
    assert run["status"] == "ok" and run["error.sigma"] < 1e-9
    assert "commonClock" in run["priorKnowledge"] and "tdmaSlots" not in run["priorKnowledge"]
    sent = run.table("frames").query("event == 'send' and kind != 'ack'")
    if radio == "graph":
        assert (sent.seconds // 0.0048 % 6 == sent.node).all() and len(sent) > 100
    else:
        assert run["cost.retryFrames"] == 0 < len(sent)


def test_a_users_mac_refuses_the_settings_that_it_does_not_obey(dsvd):
    run = dsvd("svd", load=PLUGINS / "dsvd-slotted.cc", mac="Slotted", sleep=True, expect=2)
    assert "Slotted does not sleep" in run.stderr and "--sleep" in run.stderr


def test_a_users_radio_carries_the_frames(dsvd):
    options = dict(load=PLUGINS / "dsvd-acoustic.cc", radio="Acoustic", nodes=9, samples=9)
    run = dsvd("svd", loss=0.1, **options)
    assert run["error.sigma"] < 1e-9
    on_air = run["cost.bytesSent"] + 6 * run["cost.framesSent"]
    assert run["cost.airtimeSeconds"] == pytest.approx(8 * on_air / 9600)
    for option in ("--delay=1ms", "--pcap"):
        assert "not apply to --radio=Acoustic" in dsvd("svd", option, expect=2, **options).stderr


@pytest.mark.parametrize("option, choices", [("schedule", "jitter or tdma"),
                                             ("radio", "lrwpan, wifi, graph or ideal")])
def test_an_unknown_class_is_refused_with_the_known_ones(dsvd, option, choices):
    assert choices in dsvd("svd", expect=2, **{option: "RoundRobin"}).stderr


def test_an_algorithms_own_evaluation_scores_it_and_writes_its_file(dsvd, write):
    x = np.random.default_rng(1).standard_normal((5, 7))
    options = dict(radio="graph", data=write("x.csv", x), out="result", overwrite=True)
    own = dict(load=PLUGINS / "dsvd-total-energy.cc", algorithm="TotalEnergy")
    run = dsvd("svd", **options, **own)
    assert run["status"] == "ok" and run["error.energy"] < 1e-14
    np.testing.assert_allclose(run.table("energy").energy, [np.sum(x ** 2)] * 5)
    assert run.table("extra").equals(run.table("energy"))
    run = dsvd("svd", consensus="pushSum", rounds=1, topology="line", **options, **own)
    assert run["status"] == "inaccurate" and "the energy is wrong" in run.stderr

    # The file belongs to its run, so the next one takes it away, unless the user has changed it.
    assert not (dsvd("svd", **options).folder / "energy.csv").exists()
    (dsvd("svd", **options, **own).folder / "energy.csv").write_text("mine")
    assert (dsvd("svd", **options, **own).folder / "energy.csv").read_text() == "mine"


def test_an_algorithms_extras_and_scores_are_columns_of_a_sweep(write, tmp_path):
    study = write("study.toml", f"""program = "svd"
[options]
load = "{PLUGINS / 'dsvd-total-energy.cc'}"
algorithm = "TotalEnergy"
radio = "ideal"
spectrum = ["3,4", "5,12"]
""")
    tool("sweep", study, f"--out={tmp_path / 'out'}")
    runs = load_sweep(tmp_path / "out")
    np.testing.assert_allclose(sorted(runs["extra.energy"]), [25, 169])
    assert (runs["error.energy"] < 1e-14).all()
