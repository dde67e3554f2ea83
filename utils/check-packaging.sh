#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-2.0-only
# Runs the minimal script from a project outside the checkout, in the ways named.
# usage: check-packaging.sh [install] [deb] [fetch]. "deb" installs the package and removes it again,
# so it needs root; "fetch" builds the last commit once more.
set -euo pipefail

root=$(dirname "$(dirname "$(readlink -f "$0")")")
build=${DSVD_BUILD_DIR:-$root/build}
# shellcheck source=utils/packages.sh
source "$root/utils/packages.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$root/dsvd" build
cd "$work"

# build_script NAME CMAKE_OPTION...
build_script() {
    cmake -S "$root/examples/own-project" -B "$1" -G Ninja "${@:2}" >/dev/null
    ninja -C "$1" -j "$(nproc)" | tail -n 20
    "$1/minimal" | grep "status: ok"
}

# use_launcher PATH
use_launcher() {
    printf 'program = "svd"\nruns = 2\n[options]\nradio = "graph"\nloss = [0.0, 0.2]\n' >study.toml
    "$1" svd --radio=graph --out=run
    "$1" sweep study.toml --out=study
    "$1" report run
    [[ -s run/report.html && -s study/results.csv ]]
    rm -r run study
}

[[ $# -gt 0 ]] || set -- install deb fetch
for way in "$@"; do
    case $way in
    install)
        cmake --install "$build" --prefix "$work/a prefix" >/dev/null
        build_script installed -DCMAKE_PREFIX_PATH="$work/a prefix"
        use_launcher "$work/a prefix/bin/dsvd"
        cmp "$root/utils/wireshark/dsvd.lua" "$work/a prefix/lib/wireshark/plugins/dsvd.lua"
        ;;
    deb)
        require_packages dpkg-dev file
        cpack --config "$build/CPackConfig.cmake" -B deb
        dpkg --install deb/*.deb
        trap 'rm -rf "$work"; dpkg --purge dsvd' EXIT
        build_script from-deb
        use_launcher /usr/bin/dsvd
        dpkg --purge dsvd # Now, so that its headers cannot help the next way
        trap 'rm -rf "$work"' EXIT
        ;;
    fetch)
        build_script fetched -DDSVD_GIT="file://$root"
        ;;
    *)
        echo "error: '$way' is not install, deb or fetch" >&2
        exit 2
        ;;
    esac
    echo "$way: passed"
done
