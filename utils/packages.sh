# SPDX-License-Identifier: GPL-2.0-only
# The Debian packages that each job needs, and how the launcher gets them.
# shellcheck shell=bash disable=SC2034

# Debian's ns-3 CMake package loads only with the Python, XML, GSL and SQLite headers installed.
LINK_PACKAGES=(ns3 libns3-dev libpython3-dev libxml2-dev libgsl-dev libsqlite3-dev libeigen3-dev
    libboost-dev)
mapfile -t TOOL_PACKAGES <"${BASH_SOURCE[0]%/*}/../cmake/tool-libraries.txt"
BUILD_PACKAGES=("${LINK_PACKAGES[@]}" g++ cmake ninja-build liblapacke-dev libopenblas-dev
    libboost-graph-dev tzdata "${TOOL_PACKAGES[@]%% *}")
PYTHON_PACKAGES=(python3-numpy python3-pandas python3-matplotlib python3-scipy python3-jinja2
    python3-tqdm python3-bs4 python3-distributed)
TEST_PACKAGES=(python3-sphinx doxygen
    python3-pytest python3-pytest-xdist python3-numpy python3-pandas python3-h5py
    python3-venv python3-pip python3-hatchling tshark chromium)
LINT_PACKAGES=(git clang-format clang-tidy flake8 mypy shellcheck)

# Installs those of the packages that are missing. Where it cannot, it says what to install.
require_packages() {
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        echo "note: without apt, install your system's equivalents of: $*" >&2
        return
    fi
    local installed package missing=() as_root=()
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
    for package in "$@"; do
        grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
    done
    [[ ${#missing[@]} -gt 0 ]] || return 0
    [[ $EUID -eq 0 ]] || as_root=(sudo)
    echo "installing ${missing[*]}" >&2
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq
        -o DPkg::Lock::Timeout=300)
    if ! { "${apt[@]}" update && "${apt[@]}" install -y --no-install-recommends "${missing[@]}"; } >&2
    then
        echo "error: could not install them; as root, run: apt-get install ${missing[*]}" >&2
        exit 1
    fi
}
