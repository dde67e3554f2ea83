#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-2.0-only
# Builds the module as contrib/dsvd in Debian's ns-3 source package, and runs its tests there.
# usage: check-contrib.sh [WORK_DIR]. A second run in the same folder builds only what changed.
set -euo pipefail

root=$(dirname "$(dirname "$(readlink -f "$0")")")
work=${1:-$root/build/contrib-check}
# shellcheck source=utils/packages.sh
source "$root/utils/packages.sh"
require_packages "${BUILD_PACKAGES[@]}" dpkg-dev git rsync
mkdir -p "$work/apt/parts" "$work/apt/lists/partial"
cd "$work"

if [[ ! -d source ]]; then
    # The machine's own apt sources, as deb-src, in a private folder.
    shopt -s nullglob
    for list in /etc/apt/sources.lis[t] /etc/apt/sources.list.d/*.{list,sources}; do
        sed -E 's/^deb /deb-src /; s/^Types:.*/Types: deb-src/' "$list" >"apt/parts/${list##*/}"
    done
    apt=(apt-get -qq -o Dir::Etc::SourceList=/dev/null -o "Dir::Etc::SourceParts=$PWD/apt/parts"
        -o "Dir::State::Lists=$PWD/apt/lists" -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache=)
    "${apt[@]}" update
    "${apt[@]}" source --download-only ns3
    dpkg-source -x ns3_*.dsc source >/dev/null
fi

cd "$(dirname "$(find source -maxdepth 2 -name ns3 -type f | head -n 1)")"
mkdir -p contrib
rsync -a --delete --exclude .git --filter ':- .gitignore' "$root/" contrib/dsvd/
./ns3 configure -G Ninja --build-profile=debug --enable-modules=dsvd --enable-tests \
    --enable-examples --filter-module-examples-and-tests=dsvd --disable-python --disable-gtk \
    -- -DCMAKE_CXX_FLAGS_DEBUG=-O0
cmake --build cmake-cache -j "$(nproc)"
./ns3 run --no-build "dsvd-svd --samples=10"
./test.py --no-build
