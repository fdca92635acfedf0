#!/usr/bin/env bash
# Trains the built-in Go playout policies again. DATA holds pro9 and ogs9_dan; see docs/play/go.md.
set -euo pipefail
data=${1:?usage: rebuild.sh DATA}
here=$(dirname "$0")
work=${CARGO_TARGET_DIR:-target}/go-policies

train() {
    local method=$1 settings=()
    for setting in "${@:2}" "method=$method" seed=1 threads=2; do
        settings+=(--set "$setting")
    done
    cargo run --release -p kiban -- train alsb "$data"/{pro9,ogs9_dan}/train.tar.gz --game go \
        --out "$work/go-$method.model" "${settings[@]}"
}

# AL and SB start from 0, with the recorded moves and the games' results as labels.
records=(label_playouts=0 states=100000 test_states=2000)
train al "${records[@]}" iterations=3 al_rate=0.02 value_playouts=10
train sb "${records[@]}" iterations=2 sb_rate=0.1 value_playouts=8 gradient_playouts=2
# AL+SB goes on from AL, with values from a search that uses AL.
train alsb "model=$work/go-al.model" states=6000 test_states=600 label_playouts=1000 iterations=8 \
    al_rate=0.002 sb_rate=0.5 value_playouts=30 gradient_playouts=10

cp "$work"/go-{al,sb,alsb}.model "$here"
