#!/usr/bin/env bash
# Trains the built-in evaluations again. DATA is the public data's folder; see docs/alphabeta.md.
# After an interruption, run it again to carry on.
set -euo pipefail
data=${1:?usage: rebuild.sh DATA}
work=${CARGO_TARGET_DIR:-target}/evaluations

train() {
    cargo run --release -p kiban -- train alphabeta "$data/$2" --game "$1" --out "$work/$1.model" \
        --set seed=1 --set threads=2 --set "train_games=$3" --set "train_nodes=$4" --set "train_epochs=$5"
    cp "$work/$1.model" "$(dirname "$0")"
}

train shogi shogi/openings 27000 500 8
train renju renju/records/train-2.tar.xz 16919 800 8
