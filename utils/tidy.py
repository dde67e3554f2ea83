"""Runs clang-tidy on the given sources: tidy.py BUILD_DIR FILE...

clang-tidy spends nearly all its time in the headers of ns-3, Eigen and Boost. So it reads the
sources in groups, each as one unit, chosen so that no two files of a group share a private name.
"""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

GROUP_SIZE = 24
DECLARATIONS = re.compile(r"^(\w+)\(|^(?:class|struct|enum class|enum|using) (\w+)"
                          r"|^\w[^=(\n]*?(\w+)(?:\[\w*\])?(?: =|\{|;)|^    ([A-Z_]+)(?:,| =)", re.M)


def private_names(text: str) -> set[str]:
    blocks = "".join(re.findall(r"^namespace\n\{.*?^\} // namespace$", text, re.M | re.S))
    names = {name for match in DECLARATIONS.findall(blocks) for name in match if name}
    return names | set(re.findall(r"^(NS_LOG_COMPONENT_DEFINE)\(", text, re.M))


def make_units(sources: list[Path]) -> list[str]:
    """The text of each unit. Scripts, which say `using namespace`, get units of their own."""
    groups: list[tuple[bool, set[str], list[Path]]] = []
    for source in sources:
        text = source.read_text()
        names = private_names(text) | set(re.findall(r"^(LLVMFuzzer\w+)\(", text, re.M))
        script = not re.search(r"^namespace ns3::dsvd$", text, re.M)
        fitting = (group for group in groups
                   if group[0] == script and not group[1] & names and len(group[2]) < GROUP_SIZE)
        group = next(fitting, None)
        if group is None:
            groups.append((script, set(), []))
            group = groups[-1]
        group[1].update(names)
        group[2].append(source)
    return ["".join(f'#undef main\n#define main Main{number}\n#include "{source}" // NOLINT\n'
                    for number, source in enumerate(group[2])) for group in groups]


def tidy(unit: Path, build: Path) -> bool:
    # clang 14 takes coroutines only as C++20.
    flags = ["-std=c++20", f"-I{build}/include", "-isystem/usr/include/eigen3", "-DNS3_LOG_ENABLE",
             '-DDSVD_VERSION=""', '-DDSVD_NS3_VERSION=""', "-DDSVD_NS3_MINOR=37", "-w"]
    command = ["clang-tidy", "--quiet", "--config-file=.clang-tidy", str(unit), "--", *flags]
    process = subprocess.run(command, capture_output=True, text=True, check=False)
    if process.returncode != 0:
        print(process.stdout or process.stderr, flush=True)
    return process.returncode == 0


def main(build: Path, sources: list[Path]) -> int:
    (build / "tidy").mkdir(exist_ok=True)
    units = []
    for number, text in enumerate(make_units(sources)):
        units.append(build / "tidy" / f"unit-{number}.cc")
        units[-1].write_text(text)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return 0 if all(list(pool.map(lambda unit: tidy(unit, build), units))) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), [Path(name).resolve() for name in sys.argv[2:]]))
