"""The public headers."""

import re
import subprocess

from conftest import BIN, ROOT

PUBLIC = (ROOT / "cmake" / "public-headers.txt").read_text().split()


def includes(path):
    return re.findall(r'#include "ns3/(dsvd-[\w-]+\.h)"', path.read_text())


def test_the_module_header_has_just_the_public_ones():
    assert sorted(includes(BIN.parent / "include" / "ns3" / "dsvd-module.h")) == sorted(PUBLIC)


def test_the_examples_and_the_manual_need_no_other():
    used = {name for path in (ROOT / "examples").rglob("*.cc") for name in includes(path)}
    used |= {name for page in (ROOT / "doc").glob("*.rst")
             for name in re.findall(r"``(?:ns3/)?(dsvd-[a-z-]+\.h)``", page.read_text())}
    assert len(used) > 20 and used <= {"dsvd-module.h", *PUBLIC}


def test_they_may_follow_a_header_of_ns3_that_defines_the_macro_i(tmp_path):
    source = tmp_path / "order.cc"
    source.write_text('#include "ns3/spectrum-module.h"\n#include "ns3/dsvd-module.h"\n')
    subprocess.run(["bash", BIN.parent / "dsvd-compile-plugin", source], check=True)
