"""The rules of the architecture page, checked on the sources."""

import re

from conftest import BIN, ROOT

# A folder may include those before it.
LAYERS = ["model/core", "model/linalg", "model/algorithm", "model/scenario", "model/mote",
          "model/link", "model/radio", "model/tsch", "model/consensus", "model/consensus/tree",
          "model/consensus/gossip", "model/ideal", "model/node", "helper/generate", "helper/plan",
          "helper/install", "helper/evaluate", "helper", "tools/files", "tools/program"]
FILES = {path.name: path for top in ("model", "helper", "tools")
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


def test_folders_depend_one_way():
    assert {folder(path) for path in FILES.values()} == set(LAYERS)
    assert [(path.name, name) for path in FILES.values() for name in includes(path)
            if LAYERS.index(folder(FILES[name])) > LAYERS.index(folder(path))] == []


def test_a_protocol_never_sees_a_matrix():
    assert matches("dsvd-matrix.h|Eigen", "model/consensus", "model/link") == set()


def test_nothing_above_the_port_reads_the_simulators_clock():
    assert matches("Simulator::", "model/core", "model/algorithm", "model/scenario", "model/link",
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


def test_the_module_header_leaves_out_the_internal_ones():
    public = includes(BIN.parent / "include" / "ns3" / "dsvd-module.h")
    reached = set(public) | {name for header in public for name in includes(FILES[header])}
    internal = matches("// Internal:", "model", "helper", "tools")
    assert "dsvd-lapack.h" in internal
    assert reached == {name for name in FILES if name.endswith(".h")} - internal
