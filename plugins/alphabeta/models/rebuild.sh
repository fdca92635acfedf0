#!/usr/bin/env bash
# Trains the built-in evaluations again. DATA is the public data's folder; see docs/algorithms/alphabeta.md.
# After an interruption, run it again to carry on.
set -euo pipefail
data=${1:?usage: rebuild.sh DATA}
work=${CARGO_TARGET_DIR:-target}/evaluations
mkdir -p "$work/starts"
cp "$data/shogi/openings/converted_records2016_10818.sfen" "$work/starts"
# Those positions all come after 24 moves, so a fifth of the games begin at the start.
for _ in {1..2500}; do echo startpos; done >"$work/starts/start.sfen"

train() {
    cargo run --release -p kiban -- train alphabeta "$2" --game "$1" --out "$work/$3.model" \
        --set threads=2 "${@:4}"
}

openings=$data/shogi/openings records=$data/renju/records/train-2.tar.xz
train shogi "$openings" first --set={seed=1,train_games=27000,train_nodes=500,train_epochs=8}
train shogi "$openings" second --set={seed=2,train_games=26000,train_nodes=500} --set "model=$work/first.model"
train shogi "$openings" third --set={seed=3,train_games=40000,train_nodes=500} --set "model=$work/second.model"
train shogi "$work/starts" shogi --set={seed=4,train_games=229000,train_nodes=150} --set "model=$work/third.model"
train renju "$records" records --set={seed=1,train_games=16919,train_nodes=800,train_epochs=8}
train renju "$records" renju --set={seed=2,train_games=164000,train_nodes=200,train_epochs=6} --set "model=$work/records.model"
cp "$work/shogi.model" "$(dirname "$0")"
cp "$work/renju.model" "$(dirname "$0")/../../lib/network/models"
