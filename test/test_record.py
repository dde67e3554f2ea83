"""The summary holds what ran, and counts what happened."""

import platform

import numpy as np
import pytest

LONG = dict(radio="graph", algorithm="directSvd1", rank=4, sampleInterval="31s", sleep=True,
            battery=20000)


@pytest.mark.parametrize("fail", ["7@1s", "7@1000s"])
def test_a_killed_node_and_its_repair_do_not_set_the_lifetime(dsvd, fail):
    whole, harmed = dsvd("svd", **LONG), dsvd("svd", fail=fail, **LONG)
    assert harmed["cost.lifetimeSeconds"] == pytest.approx(whole["cost.lifetimeSeconds"], rel=0.2)
    assert np.isnan(harmed.table("nodes").lifetimeSeconds[7])


def test_the_lifetime_is_one_figure_or_the_run_is_called_too_short(dsvd):
    runs = [dsvd("svd", samples=samples, **LONG) for samples in (10, 40, 100, 1000)]
    assert ["too short" in run.stderr for run in runs] == [True, False, False, False]
    for run in runs[1:]:
        assert run["cost.lifetimeSeconds"] == pytest.approx(runs[3]["cost.lifetimeSeconds"], rel=.1)


@pytest.mark.parametrize("options", [{}, dict(radio="lrwpan", nodes=9, battery=4)])
def test_the_lifetime_is_that_of_a_battery_run_flat(dsvd, options):
    options = LONG | {"battery": 20} | options
    flat = dsvd("svd", samples=3000, expect=None, **options).table("nodes")
    assert "dead" in set(flat.state)
    for samples, share in (40, 0.1), (200, 0.05):
        predicted = dsvd("svd", samples=samples, **options)["cost.lifetimeSeconds"]
        assert predicted == pytest.approx(flat.lifetimeSeconds.min(), rel=share)


def test_work_at_the_end_is_spread_over_the_samples(dsvd):
    short, long = (dsvd("svd", **(LONG | dict(algorithm="collect", samples=samples)))
                   for samples in (120, 1200))
    assert short["cost.lifetimeSeconds"] == pytest.approx(long["cost.lifetimeSeconds"], rel=0.05)


def test_the_duty_cycle_leaves_out_the_set_up(dsvd):
    assert dsvd("svd", radio="graph", samples=5)["cost.dutyCycle"] == 1
    run = dsvd("svd", samples=200, **LONG)
    nodes, seconds = run.table("nodes"), run["cost.simulatedSeconds"]
    set_up = seconds * (1 - nodes.dutyCycle) - nodes.sleepSeconds
    assert list(set_up) == pytest.approx([run["cost.setUpSeconds"]] * len(nodes), rel=0.5)
    assert run["cost.dutyCycle"] < 0.005
    assert run["cost.dutyCycle"] == pytest.approx(nodes.dutyCycle.mean())


@pytest.mark.parametrize("algorithm", ["raEvd", "raSvd1", "directSvd1", "raSvd2", "directSvd2"])
def test_a_trackers_latency_ends_with_the_last_phase_of_each_sample(dsvd, algorithm):
    run = dsvd("svd", radio="graph", algorithm=algorithm, nodes=9, samples=12, rank=2,
               sampleInterval="10s", reorthogonalize="never")
    phases = run.table("phases")[:-1 if algorithm == "raSvd1" else None]
    waits = (phases.groupby("sample").endSeconds.max() - 10 * np.arange(12))[1:]  # After the set-up
    assert run["cost.latencySeconds"] == pytest.approx(waits.mean())
    assert run["cost.worstLatencySeconds"] == pytest.approx(waits.max())


@pytest.mark.parametrize("algorithm", ["collect", "pmSvd1", "pmSvd2"])
def test_a_batch_makes_its_first_sample_wait_longest(dsvd, algorithm):
    run = dsvd("svd", radio="ideal", algorithm=algorithm, samples=11, sampleInterval="2s")
    assert (run["cost.latencySeconds"], run["cost.worstLatencySeconds"]) == (10, 20)


def test_a_current_is_obeyed_on_wifi(dsvd):
    for amperes in (0.0174, 1):
        nodes = dsvd("consensus", f"--ns3::dsvd::RadioEnergyModel::TxCurrentA={amperes}",
                     radio="wifi", nodes=4).table("nodes")
        np.testing.assert_allclose(nodes.transmitJoules, 3 * amperes * nodes.transmitSeconds)


def test_the_nearby_channels_radius_is_obeyed(dsvd):
    run = dsvd("consensus", "--ns3::dsvd::NearbyChannel::NearRadius=0", nodes=4,
               spectrumChannel="nearby", expect=3)
    assert run.table("nodes").framesReceived.sum() == 0


@pytest.mark.parametrize("arguments,words", [
    (["--ns3::LogDistancePropagationLossModel::Exponent=2"], "Exponent=2 cannot be obeyed"),
    (["--ns3::dsvd::RaSvd1::Rank=2", "--rank=3"], "Rank=2 cannot be obeyed"),
    (["--agree=false"], "--agree does not apply to tree")])
def test_a_setting_that_would_be_overridden_is_refused(dsvd, arguments, words):
    assert words in dsvd("svd", *arguments, nodes=4, expect=2).stderr


def test_rounds_are_not_recorded_for_a_protocol_that_has_none(dsvd):
    run = dsvd("consensus", radio="graph", rounds=9)
    assert run["options.rounds"] == 0 and "--rounds had no effect" in run.stderr


def test_defaults_from_the_environment_are_recorded(dsvd, monkeypatch):
    monkeypatch.setenv("NS_ATTRIBUTE_DEFAULT",
                       "ns3::dsvd::RaSvd1::Rank=2;ns3::dsvd::Tree::Hellos=3")
    run = dsvd("svd", radio="graph", nodes=5)
    assert run["options.rank"] == run.matrix("sigma").shape[1] == 2
    assert run["options.ns3::dsvd::Tree::Hellos"] == "3"
    monkeypatch.setenv("NS_ATTRIBUTE_DEFAULT", "ns3::dsvd::RaSvd1::Rnak=2")
    assert "NS_ATTRIBUTE_DEFAULT" in dsvd("svd", expect=2).stderr


def test_the_summary_names_the_blas_and_its_kernel(dsvd, monkeypatch):
    if platform.machine() != "x86_64" or "OpenBLAS" not in dsvd("consensus", nodes=2)["blas"]:
        pytest.skip("needs OpenBLAS on x86-64")
    for kernel in ("Nehalem", "Prescott"):
        monkeypatch.setenv("OPENBLAS_CORETYPE", kernel)
        assert dsvd("consensus", nodes=2)["blas"].endswith(kernel)


def test_prior_knowledge_lists_what_the_nodes_were_given(dsvd):
    plain = set(dsvd("consensus", radio="graph")["priorKnowledge"])
    assert plain == {"index", "nodeCount"}
    delayed = dsvd("consensus", radio="graph", delay="5ms")["priorKnowledge"]
    assert set(delayed) - plain == {"largestLinkDelay"}
    jitter = dsvd("localize", radio="graph", nodes=10, schedule="jitter")["priorKnowledge"]
    assert "maxDegree" in jitter and "tdmaSlots" not in jitter


@pytest.mark.parametrize("radio", ["graph", "lrwpan", "wifi"])
def test_losses_are_counted_and_traced_on_every_radio(dsvd, radio):
    run = dsvd("svd", radio=radio, nodes=8, samples=30, loss=0.2, trace=True)
    frames = run.table("frames")
    lost = frames[frames.reason.isin(["lost", "collision", "weak", "interference", "radioOff"])]
    assert len(lost) == run["cost.framesLost"] == run.table("nodes").framesLost.sum()
    acks = frames[frames.kind == "ack"]
    share = (acks.reason == "lost").sum() / (acks.event == "send").sum()
    assert share == pytest.approx(.2, abs=.05)
    # A repeat that keeps its frame's id follows the loss of that frame, or of its ACK.
    tries = frames[frames.event.isin(["send", "retry"]) & (frames.kind != "ack")].id.value_counts()
    assert tries.max() > 2
    assert (lost.id.value_counts().reindex(tries.index, fill_value=0) >= tries - 1).mean() > 0.99
