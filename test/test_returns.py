"""Nodes that leave and come back: outages, reboots and late starts."""

import os
import pty
import subprocess

import numpy as np
import pandas as pd
import pytest
from conftest import BIN
from tools import tool

NODES, SAMPLES, INTERVAL = 9, 120, 10
ONLINE = ["raEvd", "raSvd1", "directSvd1", "mergeSvd", "collect"]


def low_rank(seed, rank=3, sensors=NODES, is_complex=False, offset=0, noise=0):
    random = np.random.default_rng(seed)

    def draw(*shape):
        return random.normal(size=shape) + (1j * random.normal(size=shape) if is_complex else 0)

    return (draw(sensors, rank) * 2.0 ** -np.arange(rank) @ draw(rank, SAMPLES)
            + offset * draw(sensors, 1) + noise * draw(sensors, SAMPLES))


def weigh(data, center=False, forget=1):
    weights = forget ** np.arange(data.shape[1])[::-1]
    means = (data @ weights / weights.sum())[:, None] if center else 0
    return (data - means) * np.sqrt(weights)


def angle(u, data, rank):
    """The sine of the largest angle between the leading columns of u and those of the data."""
    truth = np.linalg.svd(data, full_matrices=False)[0][:, :rank]
    return np.linalg.norm(u[:, :rank] - truth @ (truth.conj().T @ u[:, :rank]), 2)


def events(run, node):
    members = run.table("members")
    return [(row.event, row.sample) for row in members.itertuples() if row.node == node]


@pytest.fixture
def svd(dsvd, tmp_path):
    """svd(data) runs on a grid with exact sums, and a sample every ten seconds."""

    def run(data, algorithm="directSvd1", **options):
        np.save(tmp_path / "data.npy", data.T)
        blocks = {"block": 20} if algorithm in ("mergeSvd", "collect") else {}
        return dsvd("svd", **{"radio": "ideal", "topology": "grid", "rank": 3, **blocks,
                              "sampleInterval": f"{INTERVAL}s", "algorithm": algorithm,
                              "data": tmp_path / "data.npy", **options})

    return run


def draw_mishaps(random):
    """Up to three nodes, each away once or twice, and all back for the last 300 s."""
    found = {}
    for node in {random.choice([0, random.integers(NODES)]) for _ in range(random.integers(1, 4))}:
        times = np.sort(random.choice(np.arange(5, 900, 5), random.choice([2, 4]), replace=False))
        times[0] *= random.random() > 0.2
        for start, end in times.reshape(-1, 2):
            found.setdefault(random.choice(["outage", "reboot"]), []).append(
                f"{node}@{start}s-{end}s")
    return {kind: ",".join(each) for kind, each in found.items()}


def draw_options(random, seed):
    algorithm = ONLINE[seed % len(ONLINE)]
    weighting = {"center": bool(random.integers(2))}
    if algorithm != "collect":
        weighting["forget"] = random.choice([1, 0.98])
    options = {"algorithm": algorithm, **draw_mishaps(random)}
    if algorithm in ("mergeSvd", "collect"):
        options["block"] = random.choice([0, 1, 7, 20])
    return options, weighting


@pytest.mark.parametrize("seed", range(60))
def test_data_within_the_rank_comes_out_as_if_nobody_had_been_away(svd, seed):
    random = np.random.default_rng(seed)
    options, weighting = draw_options(random, seed)
    data = low_rank(seed, is_complex=random.integers(2), offset=100 * weighting["center"])
    run = svd(data, rank=random.choice([3, 5, 0]), **options, **weighting)
    assert run["status"] == "ok", run.stderr
    complete = weigh(data, **weighting)
    assert angle(run.matrix("u"), complete, 3) < 1e-8
    np.testing.assert_allclose(run.matrix("sigma")[0, :3],
                               np.linalg.svd(complete, compute_uv=False)[:3], rtol=1e-8)
    assert run["error.againstComplete"] < 1e-8


@pytest.mark.parametrize("seed", range(100, 140))
def test_noisy_data_is_judged_by_its_estimated_past_and_measured_by_its_true_one(svd, seed):
    random = np.random.default_rng(seed)
    options, weighting = draw_options(random, seed)
    data = low_rank(seed, is_complex=random.integers(2), offset=5 * weighting["center"], noise=0.03)
    rank = random.choice([3, 0])
    run = svd(data, rank=rank, scoreRank=3, trace=True, **options, **weighting)
    assert run["status"] == "ok", run.stderr
    assert run["error.againstComplete"] == pytest.approx(
        angle(run.matrix("u"), weigh(data, **weighting), 3), abs=1e-9)
    if rank == 0:  # Nothing is cut off, so the result is the SVD of the data with that past in it
        assert run["error.sigma"] < 1e-9 and run["error.subspace"] < 1e-8
    if rank == 0 and options["algorithm"] != "collect":
        assert run.table("tracking").sigmaError.max() < 1e-7


@pytest.mark.parametrize("seed", range(200, 220))
def test_a_node_may_be_cut_off_just_as_a_total_reaches_it(svd, seed):
    random = np.random.default_rng(seed)
    data = low_rank(seed, offset=5)
    options = {"algorithm": ONLINE[seed % len(ONLINE)], "radio": "graph", "center": True,
               "RngRun": seed, "precision": random.choice([64, 64, 16]),
               **({"mac": "tsch"} if seed % 2 else {"sleep": True})}
    options |= {"block": 5} if options["algorithm"] in ("mergeSvd", "collect") else {}
    # The root has each total first. The second mishap falls in the repair that the first causes.
    ends = svd(data, **options).table("phases").query("200 < endSeconds < 500").endSeconds
    start = random.choice(ends) - 0.004
    options["outage"] = f"0@{start}s-{start + 100}s"
    phases = svd(data, **options).table("phases")
    repairs = phases[phases["sample"].isin(phases["sample"][phases.membershipChanged == 1])]
    start = random.choice(repairs.endSeconds) - 0.004
    run = svd(data, reboot=f"8@{start}s-{start + 20}s", **options)
    assert run["status"] == "ok", run.stderr
    assert angle(run.matrix("u"), weigh(data, center=True), 3) < (
        1e-8 if options["precision"] == 64 else 1e-2)


@pytest.mark.parametrize("algorithm", ONLINE)
def test_a_rebooted_node_uses_no_reading_from_the_time_when_it_was_off(svd, algorithm):
    data = low_rank(1, noise=0.01)
    poisoned = data.copy()
    poisoned[4, 31:61] *= -3
    first, second = (svd(each, algorithm, reboot="4@305s-605s") for each in (data, poisoned))
    np.testing.assert_array_equal(first.matrix("u"), second.matrix("u"))
    assert first["error.againstComplete"] < 0.05 and "complete data" not in first.stderr
    assert second["error.againstComplete"] > 0.1 and "from that of the complete" in second.stderr


def test_the_run_says_who_was_away_and_what_is_estimated(svd):
    run = svd(low_rank(2), outage="4@305s-605s", reboot="7@0s-195s")
    assert events(run, 4) == [("left", 31), ("joined", 61)]
    assert events(run, 7) == [("left", 0), ("joined", 20)]
    assert list(run.table("members").seconds) == [0, 200, 310, 610]
    assert ("node 4 was away for samples 31 to 60; the result holds an estimate of its samples 0 "
            "to 61") in run["warnings"]
    assert ("node 7 was away for samples 0 to 19; the result holds an estimate of its samples 0 "
            "to 38") in run["warnings"]


def test_a_longer_probation_puts_the_admission_off(svd):
    run = svd(low_rank(2), reboot="7@0s-195s", probation=50)
    assert "an estimate of its samples 0 to 72" in run.stderr


@pytest.mark.parametrize("algorithm", ONLINE)
def test_a_node_comes_back_in_32_bits(svd, algorithm):
    data = low_rank(16, offset=10)
    run = svd(data, algorithm, arithmetic=32, center=True, outage="2@205s-705s",
              reboot="0@405s-505s")
    assert run["status"] == "ok" and angle(run.matrix("u"), weigh(data, center=True), 3) < 1e-4


def test_the_evidence_for_a_long_absence_takes_little_memory(dsvd):
    whole, short, long = (
        dsvd("svd", radio="ideal", algorithm="directSvd1", rank=3, nodes=9, samples=samples,
             sampleInterval="1s", **mishap)["cost.storagePerNode"]
        for samples, mishap in [(100, {}), (100, {"fail": "4@20s"}), (5000, {"fail": "4@20s"})])
    assert whole < short < long < whole + 100


def test_an_outage_between_two_samples_changes_nothing(svd):
    data = low_rank(3, noise=0.1)
    run = svd(data, outage="4@301s-309s")
    assert pd.read_csv(run.folder / "members.csv").empty
    np.testing.assert_array_equal(run.matrix("u"), svd(data).matrix("u"))


def test_a_reboot_between_two_samples_makes_a_newcomer(svd):
    assert events(svd(low_rank(3), reboot="4@301s-302s"), 4) == [("left", 31), ("joined", 31)]


@pytest.mark.parametrize("algorithm", ["mergeSvd", "collect"])
def test_a_node_that_is_back_before_the_first_merge_loses_nothing(svd, algorithm):
    data = low_rank(4, noise=0.1)
    run = svd(data, algorithm, rank=0, scoreRank=3, outage="0@0s-100s,4@50s-150s")
    assert angle(run.matrix("u"), data, 3) < 1e-10


@pytest.mark.parametrize("outage", ["4@305s-905s", "0@305s-905s", "4@105s-905s,0@305s-505s"])
def test_collect_gets_every_reading_that_was_taken_in_an_outage(svd, outage):
    data = low_rank(5, noise=0.1)
    run = svd(data, "collect", outage=outage)
    assert angle(run.matrix("u"), data, 3) < 1e-10
    assert "the result has all its readings" in run.stderr


def test_collect_estimates_only_what_a_reboot_has_lost(svd):
    data = low_rank(6, noise=0.1)
    run = svd(data, "collect", rank=0, reboot="4@505s-605s")
    rebuilt = run.matrix("u") * run.matrix("sigma")[0] @ run.matrix("v").T
    differs = np.argwhere(abs(rebuilt - data) > 1e-9)
    assert differs.tolist() == [[4, sample] for sample in range(40, 61)]
    assert "an estimate of its samples 40 to 60" in run.stderr


@pytest.mark.parametrize("algorithm", ONLINE)
def test_a_node_with_several_sensors_and_a_relay_come_back(svd, write, algorithm):
    owners = write("owners.csv", "sensor,node\n" + "".join(f"{i},{i // 2}\n" for i in range(12)))
    data = low_rank(7, sensors=12, offset=10)
    run = svd(data, algorithm, owners=owners, nodes=NODES, center=True,
              outage="2@205s-405s,8@305s-705s", reboot="3@505s-605s,7@105s-405s")
    assert run["status"] == "ok" and angle(run.matrix("u"), weigh(data, center=True), 3) < 1e-8
    np.testing.assert_allclose(run.matrix("means")[:, 0], data.mean(axis=1), rtol=1e-9)


@pytest.mark.parametrize("algorithm", ["raEvd", "raSvd1", "directSvd1"])
def test_gaps_and_alarms_go_on_across_a_return(svd, algorithm):
    data = low_rank(8, noise=0.01)
    holed = data.copy()
    holed[np.random.default_rng(8).random(data.shape) < 0.02] = np.nan
    holed[:, 0] = data[:, 0]
    run = svd(holed, algorithm, alarm=0.001, center=True, outage="2@205s-305s",
              reboot="4@405s-505s")
    assert run["status"] == "ok" and np.isfinite(run.table("filled").value).all()
    assert run["alarms.judged"] > 0 and run["error.againstComplete"] < 0.2


@pytest.mark.parametrize("algorithm", ONLINE)
def test_a_node_that_is_outside_at_the_end_leaves_a_scored_but_incomplete_run(svd, algorithm):
    data = low_rank(9)
    run = svd(data, algorithm, outage="4@305s-1d", expect=3)
    assert run["status"] == "incomplete" and "node 4 is cut off" in run.stderr
    assert run["error.subspace"] < 1e-8 and run["cost.simulatedSeconds"] == 1190
    assert angle(run.matrix("u"), np.delete(data, 4, axis=0), 3) < 1e-8
    assert 4 not in set(run.table("sigma").node)


def test_a_node_that_is_off_at_the_end_counts_as_dead(svd):
    run = svd(low_rank(9), reboot="4@305s-1d")
    assert run["status"] == "ok" and "node 4 was off when the run ended" in run["warnings"]
    assert run.table("nodes").state[4] == "dead" and len(run.table("u")) == NODES - 1


def test_a_node_that_is_back_too_late_for_a_row_is_left_out_and_named(svd):
    data = low_rank(9)
    run = svd(data, reboot="4@305s-1175s")
    assert run["status"] == "ok" and "came back too late" in run.stderr
    assert angle(run.matrix("u"), np.delete(data, 4, axis=0), 3) < 1e-8


def test_with_no_quorum_the_members_wait_and_lose_nothing(svd):
    data = low_rank(10, noise=0.1)
    run = svd(data, outage=",".join(f"{node}@305s-3h" for node in range(5)))
    assert run["cost.simulatedSeconds"] == 3 * 3600
    np.testing.assert_array_equal(run.matrix("u"), svd(data).matrix("u"))


@pytest.mark.parametrize("dead, code", [((2, 3), 0), ((0, 1), 3)])
def test_half_of_the_nodes_go_on_only_with_the_lowest_seat(svd, dead, code):
    run = svd(low_rank(11, sensors=4, rank=2), rank=2, expect=code,
              fail=",".join(f"{node}@305s" for node in dead))
    assert ("no group of nodes had had a quorum for 3600 s" in run.stderr) == (code == 3)


def test_a_network_whose_members_have_all_rebooted_stops_and_says_why(svd):
    run = svd(low_rank(12), reboot=",".join(f"{node}@301s-305s" for node in range(NODES)), expect=3)
    assert "no member that has kept its memory" in run.stderr and run["error.sigma"] is None


def test_the_samples_of_a_node_that_was_away_do_not_count_as_late(svd):
    assert svd(low_rank(13), outage="0@305s-905s")["cost.worstLatencySeconds"] == 0
    run = svd(low_rank(13), "collect", outage="0@305s-905s")
    assert run["cost.worstLatencySeconds"] == 19 * INTERVAL


def test_the_report_lists_the_members_and_says_what_an_incomplete_run_covers(svd):
    run = svd(low_rank(13, noise=0.1), outage="4@305s-1d", reboot="2@105s-205s", expect=3)
    assert "warning" not in tool("report", run.folder).stderr
    page = (run.folder / "report.html").read_text()
    assert "cover only the nodes that finished" in page and "<td>joined</td>" in page
    assert "Subspace error against the complete data" in page


def test_a_terminal_shows_progress_before_the_first_result(tmp_path):
    ours, theirs = pty.openpty()
    command = [BIN / "dsvd-svd", "--nodes=300", "--mac=tsch", "--rank=2", f"--out={tmp_path}/out"]
    with subprocess.Popen(command, stderr=theirs, stdout=subprocess.DEVNULL) as process:
        os.close(theirs)
        shown = b""
        while b"simulated" not in shown:
            shown += os.read(ours, 1000)
        process.kill()
    os.close(ours)
    assert b"before the first result" in shown


def test_a_loss_and_a_return_are_repairs_and_no_part_of_the_set_up(svd):
    options = {"radio": "graph", "mac": "tsch", "battery": 1000}
    calm = svd(low_rank(13), **options)
    run = svd(low_rank(13), reboot="4@305s-605s", **options)
    assert (calm["cost.repairs"], run["cost.repairs"]) == (0, 2)
    for key in "cost.joinSeconds", "cost.setUpSeconds":
        assert run[key] == calm[key]
    assert run["cost.latencySeconds"] == pytest.approx(calm["cost.latencySeconds"], rel=0.5)
    assert calm["cost.worstLatencySeconds"] < run["cost.worstLatencySeconds"] < 60


def test_an_absence_after_the_run_gets_a_warning(svd):
    run = svd(low_rank(14), outage="4@1d-2d")
    assert run["status"] == "ok" and "give --outage an earlier time" in run.stderr


@pytest.mark.parametrize("options, words", [
    ({"outage": "4@2h-1h"}, "node 4: --outage from 7200 s to 3600 s ends before it starts"),
    ({"outage": "4@1s-9s", "reboot": "4@5s-20s"}, "overlaps its --reboot from 5 s to 20 s"),
    ({"reboot": "4@1s-9s", "fail": "4@5s"}, "ends after its --fail at 5 s"),
    ({"reboot": "nine@1s-2s"}, "there is no node 'nine'"),
    ({"outage": "4@1h"}, "must be NODE@START-END"),
    ({"outage": "4@1s-2s", "consensus": "pushSum"}, "use --consensus=tree")])
def test_what_cannot_be_done_is_refused_with_the_reason(svd, options, words):
    run = svd(low_rank(15), expect=2, **options)
    assert words in run.stderr and not run.folder.exists()


def test_a_single_sum_refuses_a_return(dsvd):
    assert "cannot take a node back" in dsvd("consensus", outage="1@1s-2s", expect=2).stderr


@pytest.mark.parametrize("node, start", [(7, 2500), (16, 396), (9, 4103)])
def test_an_eighth_of_the_intel_data_may_be_missed(dsvd, real_data, node, start):
    run = dsvd("svd", radio="ideal", data=real_data / "intel-lab" / "temperatures.txt",
               algorithm="directSvd1", rank=8, scoreRank=4, sampleInterval="31s",
               outage=f"{node}@{31 * start}s-{31 * (start + 720)}s")
    assert run["status"] == "ok" and run["error.againstComplete"] < 0.03
