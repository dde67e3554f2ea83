#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-2.0-only
# The launcher of an installed dsvd, which has nothing to build.
set -euo pipefail

bin=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
mapfile -t programs < <(cut -d " " -f 1 "$bin/../share/dsvd/dsvd/programs.txt")
for program in "${programs[@]}"; do
    [[ ${1:-} != "$program" ]] || exec "$bin/dsvd-$1" "${@:2}"
done
case ${1:---help} in
sweep | report | paper | study)
    DSVD_BIN_DIR=$bin PYTHONPATH=$bin/../share/dsvd exec /usr/bin/python3 -BP -m dsvd "$@"
    ;;
*)
    echo "usage: dsvd $(printf "%s|" "${programs[@]}")sweep|report|paper|study [options]"
    [[ ${1:---help} == --help ]] || exit 2
    ;;
esac
