#!/usr/bin/env bash
# Trains the built-in ranking again. DATA holds pro19, pro9 and ogs9_dan; see docs/play/go.md.
set -euo pipefail
data=${1:?usage: rebuild.sh DATA}
cargo run --release -p kiban -- train patterns "$data"/{pro19,pro9,ogs9_dan}/train.tar.gz \
    --out "$(dirname "$0")/ranking.model" --set seed=1 --set threads=2
