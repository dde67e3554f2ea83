"""The rules of the architecture page, checked on the sources."""

import re
import subprocess

from conftest import BIN, ROOT

MATHS = ["model/core", "model/linalg", "model/algorithm"]
LINK = ["model/core", "model/mote", "model/link"]
PROTOCOL = [*LINK, "model/membership", "model/consensus"]
MODEL = ["model/"]
# What each folder may include, beside itself. A final slash takes in all folders below.
ALLOWED = {
    "model/core": [], "model/linalg": MATHS[:1], "model/algorithm": MATHS,
    "model/mote": LINK[:1], "model/link": LINK, "model/membership": LINK, "model/route": LINK,
    "model/consensus": PROTOCOL, "model/consensus/gossip": PROTOCOL,
    "model/consensus/tree": [*PROTOCOL, "model/route"],
    "model/ideal": [*MATHS, *PROTOCOL, "model/consensus/gossip"],
    "model/radio": LINK, "model/mac": LINK, "model/mac/csma": [*LINK, "model/mac"],
    "model/mac/tsch": [*LINK, "model/membership", "model/radio", "model/mac"],
    "model/node": [*MATHS, *PROTOCOL, "model/mac"],
    "helper/generate": MODEL, "helper/plan": [*MODEL, "helper/generate"],
    "helper/install": [*MODEL, "helper/generate"],
    "helper/evaluate": [*MODEL, "helper/generate", "helper/plan"], "helper": [*MODEL, "helper/"],
    "tools/files": [*MODEL, "helper/"], "tools/program": [*MODEL, "helper/", "tools/"],
    "scenarios/localization": [*MODEL, "helper/"], "scenarios/radar": [*MODEL, "helper/"],
    "scenarios/programs": [*MODEL, "helper/", "tools/", "scenarios/"]}
FILES = {path.name: path for top in ("model", "helper", "tools", "scenarios")
         for path in (ROOT / top).rglob("dsvd-*")}


def folder(path):
    return str(path.parent.relative_to(ROOT))


def matches(pattern, *folders):
    """The names of the files in or under these folders that have the pattern."""
    chosen = [path for path in FILES.values() if folder(path).startswith(folders)]
    assert chosen
    return {path.name for path in chosen if re.search(pattern, path.read_text())}


def includes(path):
    return re.findall(r'#include "ns3/(dsvd-[\w-]+\.h)"', path.read_text())


def names(*folders):
    """The identifiers in the code of these folders, without its comments, texts and includes."""
    code = "".join(path.read_text() for path in FILES.values() if folder(path) in folders)
    return set(re.findall(r"\w+(?:::\w+)?", re.sub(r'//.*|/\*[\s\S]*?\*/|".*"', "", code)))


def classes(*folders):
    found = {name for path in FILES.values() if folder(path).startswith(folders)
             for name in re.findall(r"^(?:class|struct) (\w+)(?!;)\b", path.read_text(), re.M)}
    assert len(found) > 5
    return found


def test_folders_include_only_what_they_may():
    assert {folder(path) for path in FILES.values()} == set(ALLOWED)
    assert [(path.name, name) for path in FILES.values() for name in includes(path)
            for other in [folder(FILES[name])]
            if not {other, other.split("/")[0] + "/"} & {folder(path), *ALLOWED[folder(path)]}
            ] == []


def test_a_protocol_does_not_know_its_mac():
    used = names("model/route", "model/membership", "model/consensus", "model/consensus/tree",
                 "model/consensus/gossip")
    assert "LinkProfile" in used
    assert [name for name in used if re.search("(?i)tsch|csma|cell|DynamicCast|dynamic_cast", name)
            or name.split("::")[0] in classes("model/mac")] == []


def test_a_mac_knows_only_its_own_kinds_of_frame():
    kinds = {name for name in names("model/mac", "model/mac/csma", "model/mac/tsch")
             if name.startswith("FrameKind::")}
    assert kinds == {"FrameKind::SYNC", "FrameKind::BEACON", "FrameKind::KEEP_ALIVE"}


def test_the_node_and_the_helper_know_no_protocol_and_no_mac_by_its_class():
    parts = classes("model/consensus/", "model/mac/") - {"TschAir"}  # A radio hands that on
    assert {"Tree", "Tsch", "Csma"} <= parts
    assert {name.split("::")[0] for name in names("model/node", "helper")} & parts == set()
    assert {"dynamic_cast", "DynamicCast"} & names("model/node") == set()


def test_svd_does_not_link_the_scenarios():
    svd, radar = (subprocess.check_output(["ldd", BIN / f"dsvd-{name}"], text=True)
                  for name in ("svd", "radar"))
    assert "dsvd-scenarios" in radar and "dsvd-scenarios" not in svd


def test_a_protocol_never_sees_a_matrix():
    assert matches("dsvd-matrix.h|Eigen", "model/consensus", "model/link", "model/route",
                   "model/membership", "model/mac") == set()


def test_nothing_above_the_port_reads_the_simulators_clock():
    assert matches("Simulator::", "model/core", "model/algorithm", "scenarios/localization",
                   "model/link", "model/membership", "model/route", "model/mac/csma",
                   "model/consensus", "model/node") == {"dsvd-clock.h", "dsvd-deadline.h"}


def test_only_the_tools_speak_of_flags():
    flag = r'"[^"\n]*--[a-z]'
    assert matches(flag, "tools") and not matches(flag, "model", "helper")


def test_every_setting_that_a_message_names_is_an_option():
    texts = [text for path in FILES.values()
             for call in re.findall(r'Spell\(((?:\s*"[^"]*")+)', path.read_text())
             for text in re.findall(r"\{(\w+)\}", re.sub(r'"\s*"', "", call))]
    options = re.findall(r"``--(\w+)``", (ROOT / "doc" / "reference.rst").read_text())
    assert "rank" in texts and set(texts) <= set(options)
