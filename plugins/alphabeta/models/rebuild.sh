#!/usr/bin/env bash
# Trains the built-in evaluations again. DATA is the public data's folder; see docs/algorithms/alphabeta.md.
# After an interruption, run it again to carry on.
set -euo pipefail
data=${1:?usage: rebuild.sh DATA}
work=${CARGO_TARGET_DIR:-target}/evaluations

train() {
    cargo run --release -p kiban -- train alphabeta "$data/$2" --game "$1" --out "$work/$3.model" \
        --set threads=2 "${@:4}"
}

train shogi shogi/openings first --set={seed=1,train_games=27000,train_nodes=500,train_epochs=8}
train shogi shogi/openings second --set={seed=2,train_games=26000,train_nodes=500} --set "model=$work/first.model"
train shogi shogi/openings shogi --set={seed=3,train_games=40000,train_nodes=500} --set "model=$work/second.model"
train renju renju/records/train-2.tar.xz renju --set={seed=1,train_games=16919,train_nodes=800,train_epochs=8}
cp "$work/shogi.model" "$(dirname "$0")"
cp "$work/renju.model" "$(dirname "$0")/../../lib/network/models"
