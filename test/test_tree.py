"""The tree on hard networks, and what mergeSvd and collect cost on it."""

import itertools

import numpy as np
import pytest

ONE_WAY = """from,to,delivery
s0,s2,0.95\ns0,s6,0.8\ns6,s0,1\ns2,s3,1\ns3,s2,0.8\ns2,s4,1\ns3,s4,0.5\ns4,s3,1\ns3,s5,1
s3,s6,0.8\ns4,s5,0.5\ns5,s4,0.5\ns4,s6,0.5\ns5,s6,0.5\ns6,s5,0.5\ns5,s0,0.95\ns0,s5,0.8
"""


def test_a_hundred_nodes_in_range_of_each_other_find_a_tree(dsvd):
    assert dsvd("consensus", nodes=100, topology="complete")["status"] == "ok"


def test_a_long_line_needs_no_retry_and_frames_in_proportion(dsvd):
    short, long = (dsvd("consensus", radio="graph", topology="line", nodes=n) for n in (100, 1000))
    assert long["cost.retryFrames"] == 0
    assert long["cost.framesSent"] == pytest.approx(10 * short["cost.framesSent"], rel=0.02)


def test_one_way_links_do_not_hold_the_tree_up(dsvd, write):
    rows = ONE_WAY.splitlines()
    pairs = [tuple(row.split(",")[:2]) for row in rows]
    paired = [rows[0], *(row for row, (a, b) in zip(rows, pairs) if (b, a) in pairs)]
    seconds = [np.mean([dsvd("consensus", radio="graph", RngRun=seed, links=write(name, text))
                        ["cost.simulatedSeconds"] for seed in range(1, 1 + runs)])
               for name, text, runs in (("all.csv", ONE_WAY, 40),
                                        ("paired.csv", "\n".join(paired), 15))]
    assert seconds[0] < 1.5 * seconds[1]


def test_a_long_vector_pays_the_depth_once(dsvd):
    run = dsvd("svd", radio="graph", topology="line", nodes=30, samples=300, rank=4)
    first, last = run.table("phases").iloc[[5, -1]].itertuples()
    assert last.sums == 1200
    assert last.endSeconds - last.startSeconds < 10 * (first.endSeconds - first.startSeconds)


def test_few_frames_collide(dsvd):
    runs = [dsvd("svd", algorithm="directSvd1", rank=4, samples=20, RngRun=n) for n in (1, 2, 3)]
    assert np.mean([run["cost.retryAirtimeSeconds"] / run["cost.airtimeSeconds"]
                    for run in runs]) < 0.2


def test_merging_takes_less_airtime_than_collecting(dsvd):
    merge, collect = (dsvd("svd", algorithm=name, rank=4) for name in ("mergeSvd", "collect"))
    assert merge["status"] == "ok"
    assert merge["cost.airtimeSeconds"] < collect["cost.airtimeSeconds"]
    assert 1 <= merge["error.reconstruction"] / collect["error.reconstruction"] < 1.1


@pytest.mark.parametrize("options,share", [({}, 1e-12), (dict(center=1, forget=0.97), 1e-12),
                                           (dict(block=40, complex=1), 0.01)])
def test_merging_knows_its_own_error(dsvd, options, share):
    run = dsvd("svd", radio="ideal", algorithm="mergeSvd", rank=3, **options)
    assert run["status"] == "ok"
    assert run["extra.reconstruction"] == pytest.approx(run["error.reconstruction"], rel=share)


def test_a_node_may_hold_many_rows_or_none(dsvd, write):
    x = np.random.default_rng(1).normal(size=(7, 20))
    owners = write("owners.csv", "sensor,node\n" + "".join(
        f"{i},{node}\n" for i, node in enumerate([1, 1, 1, 1, 3, 0, 3])))
    for algorithm in ("mergeSvd", "collect"):
        run = dsvd("svd", radio="graph", algorithm=algorithm, data=write("x.csv", x), block=6,
                   owners=owners, nodes=5, topology="line")
        np.testing.assert_allclose(run.matrix("u") * run.matrix("sigma")[0] @ run.matrix("v").T, x,
                                   atol=1e-12)


def test_collect_packs_the_readings_of_several_nodes(dsvd):
    run = dsvd("svd", radio="graph", algorithm="collect", topology="line", nodes=11, samples=8,
               block=1, trace=True, sampleInterval="10s")
    items = run.table("frames").query("kind == 'item' and event == 'send'")
    assert len(items) == 8 * 10 and run["status"] == "ok"
    assert run["cost.latencySeconds"] < 1


@pytest.mark.parametrize("radio", ["ideal", "graph"])
def test_the_sink_is_the_root_and_stays_it(dsvd, radio):
    run = dsvd("svd", radio=radio, algorithm="collect", topology="grid", nodes=9, samples=12,
               block=3, sink=4, sampleInterval="10s", fail="1@45s")
    tree = run.table("tree")
    assert set(tree[tree.parent.isna()].node) == set(run.table("sigma").node) == {4}
    assert tree.seconds.max() > 45 and run["status"] == "ok" and "sink" in run["priorKnowledge"]


@pytest.mark.parametrize("algorithm", ["mergeSvd", "collect"])
def test_a_repair_waits_until_sleepers_have_a_block_to_work_on(dsvd, algorithm):
    options = dict(radio="graph", algorithm=algorithm, topology="grid", nodes=9, samples=14, rank=2,
                   block=4, sleep=True, sampleInterval="10s")
    end = dsvd("svd", **options).table("phases").endSeconds[1]
    for node, early in itertools.product((0, 1), (0.002, 0.005, 0.008, 0.02)):
        assert dsvd("svd", fail=f"{node}@{end - early:.4f}s", **options)["status"] == "ok"
    # A death between two blocks does not hold up the next.
    phases = dsvd("svd", fail="1@45s", **options).table("phases")
    assert phases.query("sample == 7").endSeconds.max() < 80


@pytest.mark.parametrize("algorithm", ["mergeSvd", "collect", "directSvd1", "raSvd1", "directSvd2"])
def test_sixteen_bits_give_three_digits(dsvd, algorithm):
    narrow, wide = (dsvd("svd", radio="graph", algorithm=algorithm, nodes=12, rank=3, loss=0.1,
                         spectrum="3,2,1" if algorithm == "directSvd2" else "300,200,100",
                         precision=bits) for bits in (16, 64))
    assert narrow["status"] == "ok" and 1e-7 < narrow["error.sigma"] < 1e-3
    assert narrow["cost.dataAirtimeSeconds"] < 0.8 * wide["cost.dataAirtimeSeconds"]


@pytest.mark.parametrize("options,words", [
    (dict(algorithm="mergeSvd", consensus="pushSum"), "up and down a tree"),
    (dict(sink="hub"), "no node 'hub'"),
    (dict(sink=2, consensus="average"), "--sink needs --consensus=tree"),
    (dict(precision=16, consensus="average"), "--precision=32"),
    (dict(block=5), "--block does not apply to raSvd1")])
def test_what_needs_a_tree_is_refused_without(dsvd, options, words):
    assert words in dsvd("svd", expect=2, **options).stderr
