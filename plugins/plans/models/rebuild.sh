#!/usr/bin/env bash
# Learns the built-in plans again. DATA is the public data's folder; see docs/algorithms/plans.md.
set -euo pipefail
data=${1:?usage: rebuild.sh DATA}
cargo run --release -p kiban -- train plans "$data/renju/records" \
    --out "$(dirname "$0")/renju.plans" --set least_games=3
