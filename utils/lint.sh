#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-2.0-only
# Runs every linter on the files that git knows or would add. "./dsvd lint" calls it.
set -euo pipefail
cd "$(dirname "$0")/.."
build=${DSVD_BUILD_DIR:-build}

list() {
    git ls-files --cached --others --exclude-standard -- "$@"
}

list '*.h' '*.cc' | xargs clang-format --dry-run --Werror
list '*.py' wscript-compat | xargs flake8
for folder in utils doc; do
    list "$folder/*.py" | xargs mypy --cache-dir="$build/mypy"
done
list '*.sh' dsvd .ci/run | xargs shellcheck -x
list '*.cc' | xargs /usr/bin/python3 utils/tidy.py "$build"
echo "linters: all passed"
