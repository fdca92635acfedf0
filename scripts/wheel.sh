#!/usr/bin/env bash
# Builds a wheel with the binary and the Python SDK into target/dist. It installs maturin if need be.
set -euo pipefail
cd "$(dirname "$0")/.."
out=$PWD/target/dist tools=$PWD/target/tools/maturin
[ -d "$tools" ] || python3 -m pip install --quiet --target "$tools" 'maturin>=1.8,<2'
cd protocol/sdk/python
# A wheel takes its licences only from its own folder.
cp ../../../LICENSE-* .
trap 'rm LICENSE-*' EXIT
PATH=$tools/bin:$tools/Scripts:$PATH maturin build --release --out "$out"
