#!/usr/bin/env bash
# Trains the built-in shogi and renju policies again. DATA is the public data's folder.
set -euo pipefail
data=${1:?usage: rebuild-shogi-renju.sh DATA}
work=${CARGO_TARGET_DIR:-target}/policies

kiban() { cargo run --release -p kiban -- "$@"; }

# The labels are the recorded moves and the games' results.
train() {
    local settings=()
    for setting in "${@:3}" playout_policy=uniform seed=1 threads=2 label_playouts=0 test_states=1000 \
        value_playouts=2 gradient_playouts=1; do
        settings+=(--set "$setting")
    done
    kiban train alsb "$2" --game "$1" --out "$work/$1.model" "${settings[@]}"
    cp "$work/$1.model" "$(dirname "$0")"
}

kiban match --game shogi --engine alphabeta --engine alphabeta,variety=60 --nodes 1000 --games 400 \
    --openings "$data/shogi/openings/taya36.sfen" --opening-plies 12 --opening-order random \
    --max-moves 256 --seed 1 --set hash_mb=1 --concurrency 2 --records none --out "$work/games"
train shogi "$work/games/games.jsonl" states=35000 iterations=3 al_rate=0.02 sb_rate=0.01
train renju "$data/renju/records/five.txt" states=40000 iterations=2
