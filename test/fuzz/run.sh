#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-2.0-only
# Fuzzes the file readers, the frame parser or the decoder with libFuzzer, under the sanitizers.
# usage: test/fuzz/run.sh readers|frames|codes [SECONDS]
# An input that fails is saved in test/fuzz/inputs/TARGET, where the tests replay it.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=utils/packages.sh
source utils/packages.sh

target=${1:-}
case $target in
readers)
    sources=(tools/files/dsvd-{text-file,cell-text,cells,table-outline,table,readings}.cc
        tools/files/dsvd-{array-file,npy-file,mat-file,iq-file,long-form,wide-form,data-file}.cc
        tools/files/dsvd-{columns,times,sampling,suspects,network-files,link-files,csv-writer}.cc)
    ;;
frames) sources=(model/link/dsvd-frame-codec.cc) ;;
codes) sources=(model/algorithm/dsvd-bit-codes.cc) ;;
*)
    echo "usage: $0 readers|frames|codes [SECONDS]" >&2
    exit 2
    ;;
esac
require_packages clang libclang-rt-dev
build=${DSVD_BUILD_DIR:-build}
[[ -f $build/libdsvd.so ]] || ./dsvd build dsvd-module
work=$build/fuzz/$target
mkdir -p "$work/corpus" "test/fuzz/inputs/$target"

flags=(-std=c++17 -O1 -gline-tables-only "-fsanitize=fuzzer,address,undefined"
    -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS -I"$build/include" -isystem /usr/include/eigen3)
objects=()
for source in "${sources[@]}" "test/fuzz/dsvd-fuzz-$target.cc"; do
    objects+=("$work/$(basename "$source").o")
    ${CMAKE_CXX_COMPILER_LAUNCHER:-} clang++ "${flags[@]}" -c "$source" -o "${objects[-1]}"
done
read -ra libraries < <(awk '{ for (i = 3; i <= NF; i++) printf "-l%s ", $i } END { print "" }' \
    cmake/tool-libraries.txt)
clang++ "${flags[@]}" "${objects[@]}" "${libraries[@]}" -lns3-{core,network,lr-wpan} -L"$build" -ldsvd \
    -Wl,-rpath,"$(realpath "$build")" -o "$work/fuzzer"
# HDF5 leaks a buffer of its own when it gives up on a damaged file.
echo leak:libhdf5 >"$work/leaks"
export LSAN_OPTIONS="suppressions='$work/leaks':print_suppressions=0"
# matio and HDF5 ask for whatever length a damaged file states, and must cope with a refusal.
export ASAN_OPTIONS=allocator_may_return_null=1:max_allocation_size_mb=1000
"$work/fuzzer" -max_total_time="${2:-60}" -max_len=3000 -timeout=10 -print_final_stats=1 \
    -artifact_prefix="test/fuzz/inputs/$target/" "$work/corpus" "test/fuzz/inputs/$target"
