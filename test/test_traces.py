"""What the traces say: Wireshark's view of a capture, why frames were repeated, and estimates."""

import re

import numpy as np
import pytest
from conftest import ROOT
from tools import DISSECTOR, dissect


def test_the_dissector_knows_every_kind_of_frame():
    header = (ROOT / "model" / "link" / "dsvd-frame.h").read_text()
    kinds = re.findall(r"\n    ([A-Z_]+),", header.split("enum class FrameKind")[1].split("}")[0])
    names = re.findall(r'"(\w+)"', header.split("NAMES[] =")[1].split("}")[0])
    known = re.findall(r'"(\w+)"', DISSECTOR.read_text().split("KINDS =")[1].split("}")[0])
    assert known == names and "up" in known
    assert [name.upper() for name in names] == [kind.replace("_", "") for kind in kinds[:-1]]


@pytest.mark.parametrize("options, error", [
    (dict(loss=0.2), 1e-13), (dict(radio="wifi", loss=0.2, precision=32), 1e-6),
    (dict(precision=16, mote="cc2650"), 1e-3), (dict(consensus="chebyshev", loss=0.1), 1e-9)])
def test_wireshark_shows_each_frames_kind_sender_step_and_values(dsvd, write, options, error):
    x = np.random.default_rng(2).uniform(1, 2, (6, 1)) * np.exp(0.5j)
    run = dsvd("consensus", data=write("x.csv", x), pcap=True, trace=True, **options)
    shown = dissect(run.folder / "capture.pcap", "dsvd.kind", "dsvd.sender", "dsvd.step",
                    "dsvd.value").set_axis(["kind", "sender", "step", "sum"], axis=1)
    sent = run.table("frames").query("event in ['send', 'retry']").reset_index()
    assert shown.kind.replace("", "ack").tolist() == sent.kind.tolist()
    ours = sent.kind != "ack"
    assert (shown.sender[ours].astype(int) == sent.node[ours]).all()
    rounds = sent.kind == "exchange"
    assert (shown.step[rounds].astype(int) == sent["round"][rounds]).all()
    totals = shown[shown.kind.isin(["down", "decision"])]
    assert set(totals.step) == {"0"}
    for values in totals["sum"]:
        assert complex(*map(float, values.split(","))) == pytest.approx(x.sum(), rel=error)


@pytest.mark.parametrize("options, causes", [
    (dict(loss=0.2), {"lost", "ackLost", "collision", "notSent"}),
    (dict(environment="office", nodes=20), {"weak", "collision"}),
    (dict(fail="3@4s", sleep=True, sampleInterval="2s"), {"radioOff"}),
    (dict(mac="tsch", loss=0.2), {"lost", "ackLost", "radioOff"}),
    (dict(mac="tsch", radio="graph", cells="minimal"), {"collision"}),
    (dict(radio="wifi", loss=0.3), {"lost", "ackLost"}),
    # Twice here, the link repeats a frame within 200 us of the MAC's giving it up.
    (dict(radio="wifi", nodes=14, samples=8, fail="0@9s", sleep=True, sampleInterval="3s",
          RngRun=802), {"radioOff", "overdue"}),
    (dict(radio="graph", loss=0.3, delay="5ms"), {"lost", "ackLost", "overdue", "asked"}),
    (dict(consensus="chebyshev", loss=0.2, samples=1, nodes=6), {"overdue", "asked"})])
def test_every_repeat_has_a_cause_that_the_rows_before_it_bear_out(dsvd, options, causes):
    run = dsvd("svd", trace=True, **dict(nodes=12, samples=10) | options)
    frames = run.table("frames")
    repeats = frames.event == "retry"
    assert repeats.sum() == run["cost.retryFrames"] and frames.cause.notna().equals(repeats)
    assert causes <= set(frames.cause)
    since_last_try, asked, reported = {}, set(), set()
    for row in frames.itertuples():
        if row.event == "retry" and row.id in since_last_try:
            assert row.cause in since_last_try[row.id], row
        elif row.event == "retry" and row.cause == "overdue":
            assert row.kind in ("poll", "report", "exchange"), row
        elif row.event == "retry":
            assert row.cause == "asked" and row.node in asked, row
        if row.event in ("send", "retry") and row.kind != "ack":
            since_last_try[row.id] = set()
        elif row.event == "drop":
            seen = "ackLost" if row.kind == "ack" else row.reason
            since_last_try.setdefault(row.id, set()).add(seen)
        else:
            since_last_try[row.id].add("ackLate" if row.kind == "ack" else "ackNotSent")
        if row.event == "receive" and row.kind in ("poll", "exchange", "vote"):
            asked.add(row.node)
        elif row.event == "receive" and row.kind == "report":
            if (row.node, row.peer) in reported:  # A report that comes again asks for the commit
                asked.add(row.node)
            reported.add((row.node, row.peer))


@pytest.mark.parametrize("options, rows", [(dict(algorithm="pmSvd1", rank=3), 3),
                                           (dict(algorithm="pmSvd2", powerIterations=25), 25)])
def test_each_estimate_of_one_sample_has_its_row(dsvd, options, rows):
    run = dsvd("svd", radio="graph", nodes=6, samples=8, trace=True, **options)
    tracking = run.table("tracking")
    assert tracking["sample"].tolist() == rows * [7] and (tracking.seconds.diff()[1:] > 0).all()
    assert tracking.sigmaError.iloc[-1] == pytest.approx(run["error.sigma"], abs=1e-14)
    assert run["cost.latencySeconds"] == pytest.approx(
        run["cost.simulatedSeconds"] - run["cost.setUpSeconds"])
