"""Latency, duty cycle and lifetime come from one window, and a lifetime is that of a flat battery.

DSVD_RANDOM_LIFETIMES=FIRST:END picks other seeds for the random test.
"""

import os

import numpy as np
import pytest

FIRST, END = map(int, os.environ.get("DSVD_RANDOM_LIFETIMES", "0:24").split(":"))
SMALL = dict(rank=3, nodes=8, degree=4, RngRun=1001, sampleInterval="31s", mote="cc2650")
TRACKER = dict(algorithm="directSvd1", rank=4, RngRun=1001)
MACS = [dict(sleep=True), dict(mac="tsch")]


def find_first_flat_battery(run):
    nodes = run.table("nodes")
    return nodes[nodes.state == "dead"].lifetimeSeconds.min()


@pytest.mark.parametrize("mac,battery", zip(MACS, (3, 40)))
def test_a_block_after_a_death_is_work_and_no_repair(dsvd, mac, battery):
    options = SMALL | mac | dict(algorithm="mergeSvd", block=100, battery=battery, fail="3@1s")
    short, long = dsvd("svd", **options), dsvd("svd", samples=3000, expect=None, **options)
    assert short["status"] == "ok" and short["cost.repairs"] == 1
    assert short["cost.lifetimeSeconds"] == pytest.approx(long["cost.lifetimeSeconds"], rel=0.1)


def test_a_repair_is_reported_beside_the_steady_state_and_not_in_it(dsvd):
    options = SMALL | dict(algorithm="directSvd1", mac="tsch", battery=20000)
    whole, harmed = dsvd("svd", **options), dsvd("svd", fail="3@1000s", **options)
    for key in "dutyCycle", "lifetimeSeconds", "latencySeconds":
        assert harmed[f"cost.{key}"] == pytest.approx(whole[f"cost.{key}"], rel=0.3)
    assert (whole["cost.repairs"], whole["cost.repairJoules"]) == (0, 0)
    assert harmed["cost.repairs"] == 1
    assert harmed["cost.worstLatencySeconds"] == pytest.approx(harmed["cost.worstRepairSeconds"],
                                                               rel=0.01)
    extra = harmed["cost.energyJoules"] - harmed["cost.setUpJoules"] - harmed["cost.repairJoules"]
    assert 0.5 < extra / (whole["cost.energyJoules"] - whole["cost.setUpJoules"]) < 1


def test_a_node_that_is_cut_off_has_the_lifetime_of_what_it_spends(dsvd):
    run = dsvd("svd", radio="graph", topology="line", nodes=7, algorithm="raEvd", rank=2,
               sampleInterval="31s", sleep=True, mote="cc2650", battery=20000, fail="5@100s",
               expect=3)
    outside = run.table("nodes").iloc[6]
    assert outside.state == "stopped" and outside.dutyCycle > 3 * run.table("nodes").dutyCycle[0]
    # It was a member for only 100 s of the 3,000, so its mean power is about that of its search.
    watts = outside.energyJoules / run["cost.simulatedSeconds"]
    assert run["cost.lifetimeSeconds"] == outside.lifetimeSeconds
    assert outside.lifetimeSeconds == pytest.approx(20000 / watts, rel=0.1)


def test_grenobles_lifetime_is_that_of_its_hungriest_node(dsvd, real_data):
    run = dsvd("svd", links=real_data / "grenoble" / "grenoble.k7.gz", replay=True, channel=26,
               radio="graph", sleep=True, battery=20000, mote="cc2650", algorithm="raEvd", rank=4,
               sampleInterval="5min", samples=570, expect=3)
    watts = run["cost.busiestNodeJoules"] / run["cost.simulatedSeconds"]
    assert run["cost.lifetimeSeconds"] == pytest.approx(20000 / watts, rel=0.1)
    assert "lifetimes include the repairs" in run.stderr


def test_no_latency_includes_the_building_of_the_tree(dsvd):
    run = dsvd("svd", sampleInterval="31s", sleep=True, samples=20, **TRACKER)
    waits = run.table("phases").groupby("sample").endSeconds.max() - 31 * np.arange(20)
    assert waits[0] > run["cost.setUpSeconds"] > 3
    assert run["cost.latencySeconds"] == pytest.approx(waits[1:].mean())
    assert run["cost.worstLatencySeconds"] == pytest.approx(waits[1:].max())
    assert run["cost.latencySeconds"] == pytest.approx(0.36, rel=0.15)
    assert "keep up" not in run.stderr and not run["cost.isBound"] and "bound" not in run.stdout


@pytest.mark.parametrize("program,options", [
    ("svd", dict(sampleInterval="0.2s", samples=20, **TRACKER)),
    ("svd", dict(sampleInterval="0.1s", samples=20, mac="tsch", radio="graph", **TRACKER)),
    ("svd", dict(sampleInterval="1ms", algorithm="mergeSvd", block=10, rank=2, radio="graph")),
    ("radar", dict(sampleInterval="5us", trials=4))])
def test_a_network_that_cannot_keep_up_says_so(dsvd, program, options):
    assert "cannot keep up" in dsvd(program, **options).stderr


def test_the_interval_that_is_advised_is_kept_up_with(dsvd):
    advice = dsvd("svd", sampleInterval="0.2s", samples=40, **TRACKER).stderr.split("about ")[1]
    run = dsvd("svd", sampleInterval=advice.split()[0] + "s", samples=40, **TRACKER)
    assert "keep up" not in run.stderr


@pytest.mark.parametrize("mac", MACS)
def test_a_figure_that_no_collision_went_into_is_called_a_bound(dsvd, mac):
    run = dsvd("svd", radio="graph", algorithm="directSvd1", battery=20000, **SMALL, **mac)
    assert run["cost.isBound"] == ("mac" not in mac)
    assert run.stdout.count("bound") == 2 * run["cost.isBound"]


def draw_deployment(random):
    def pick(*choices):
        return choices[random.integers(len(choices))]

    nodes = pick(5, 8, 12)
    options = dict(nodes=nodes, degree=min(4, nodes - 2), rank=pick(2, 3), sampleInterval="31s",
                   RngRun=random.integers(1, 10 ** 6), radio=pick("graph", "graph", "lrwpan"),
                   mote=pick("cc2650", "nrf52840"), loss=pick(0, 0, 0.1), **pick(*MACS),
                   algorithm=pick("directSvd1", "raEvd", "mergeSvd", "collect"))
    if options["algorithm"] in ("mergeSvd", "collect"):
        options["block"] = pick(1, 10, 40)
    options["gateway"] = options["algorithm"] == "collect" or pick(False, True)
    if random.random() < 0.5:
        dead = random.integers(options["gateway"], nodes)
        options["fail"] = f"{dead}@{pick(1, random.integers(1, 2500))}s"
    return options, pick(30, 100, 200)


def compare_with_a_flat_battery(dsvd, write, seed):
    """The prediction of a short run over the time at which a long run's first battery is flat."""
    random = np.random.default_rng(seed)
    options, samples = draw_deployment(random)
    data = write("x.csv", random.normal(size=(options["nodes"], 2000)))
    probe = dsvd("svd", data=data, samples=samples, battery=1e4, expect=None, **options)
    if probe["status"] == "incomplete" or "was to die" in probe.stderr:
        return None
    # A battery that is flat after about 1,000 samples
    nodes = probe.table("nodes").dropna(subset="lifetimeSeconds")
    options["battery"] = (nodes.energyJoules + 1e4 / nodes.lifetimeSeconds * 31 * 1000).max()
    short = dsvd("svd", data=data, samples=samples, **options)
    if "too short" in short.stderr:
        return None
    flat = find_first_flat_battery(dsvd("svd", data=data, expect=None, **options))
    return short["cost.lifetimeSeconds"] / flat, f"seed {seed}: {samples} samples of {options}"


@pytest.mark.parametrize("first", range(FIRST, END, 12))
def test_a_lifetime_is_that_of_a_flat_battery_or_the_run_is_called_too_short(dsvd, write, first):
    found = [compare_with_a_flat_battery(dsvd, write, seed) for seed in range(first, first + 12)]
    judged = [each for each in found if each]
    print(*judged, sep="\n")
    assert [each for each in judged if not 0.9 < each[0] < 1.1] == []
    assert len(judged) >= 4
