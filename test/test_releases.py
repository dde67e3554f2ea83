"""The examples and plugins of each release, unchanged, still build and run."""

import subprocess

import pytest

from conftest import BIN, ROOT, skip_if_sanitized

STORED = ROOT / "test" / "stored"
FIRST = STORED / "release-1"
SMALL = {"dsvd-svd": ["--nodes=9", "--samples=10"], "dsvd-localize": ["--radio=graph"],
         "dsvd-radar": ["--radio=ideal"]}


def call(*command, **how):
    process = subprocess.run(command, capture_output=True, text=True, timeout=900, **how)
    assert process.returncode == 0, process.stdout + process.stderr
    return process.stdout


def test_the_first_releases_scripts_build_against_the_package_and_run(tmp_path):
    skip_if_sanitized()
    call("cmake", "--install", BIN.parent, "--prefix", tmp_path / "prefix")
    call("cmake", "-S", STORED, "-B", tmp_path / "build", "-G", "Ninja", f"-DRELEASE={FIRST}",
         f"-DCMAKE_PREFIX_PATH={tmp_path / 'prefix'}")
    call("ninja", "-C", tmp_path / "build", "-j2")
    printed = {script.stem: call(tmp_path / "build" / script.stem, *SMALL.get(script.stem, []),
                                 cwd=tmp_path) for script in FIRST.glob("*.cc")}
    assert len(printed) == 10 and all(printed.values())
    for program in ("svd", "consensus", "localize", "radar"):
        assert "status   ok" in printed[f"dsvd-{program}"]
    assert printed["dsvd-minimal"].split()[2].startswith(("9.99", "10"))


@pytest.mark.parametrize("plugin, options, error", [
    ("oja", dict(algorithm="Oja", rank=2, samples=150, spectrum="3,2"), "subspace"),
    ("lazy-average", dict(consensus="LazyAverage", samples=6, loss=0.3), "sigma")])
def test_the_first_releases_plugins_load_and_run(dsvd, plugin, options, error):
    run = dsvd("svd", load=FIRST / "plugins" / f"dsvd-{plugin}.cc", radio="graph", nodes=6,
               **options)
    assert run["status"] == "ok" and run[f"error.{error}"] < 1e-6
