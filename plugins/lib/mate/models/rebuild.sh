#!/usr/bin/env bash
# Trains the built-in estimates again. DATA is the public data's folder; see docs/solve/mating-problems.md.
set -euo pipefail
data=${1:?usage: rebuild.sh DATA}/shogi
cargo run --release -p kiban-mate --example train_estimates -- "$(dirname "$0")/estimates.model" 100000 \
    <(cat "$data"/mate-3-11/mate-{7,9}-ply.txt) <(tail -n +2 "$data/zukou-musou/zukou.tsv" | cut -f 3)
