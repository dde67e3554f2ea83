#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-2.0-only
# The launcher of an installed dsvd, which has nothing to build.
set -euo pipefail

bin=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
case ${1:---help} in
svd | consensus | localize | radar)
    exec "$bin/dsvd-$1" "${@:2}"
    ;;
sweep | report | paper)
    DSVD_BIN_DIR=$bin PYTHONPATH=$bin/../share/dsvd exec /usr/bin/python3 -BP -m dsvd "$@"
    ;;
*)
    echo "usage: dsvd svd|consensus|localize|radar|sweep|report|paper [options]"
    [[ ${1:---help} == --help ]] || exit 2
    ;;
esac
