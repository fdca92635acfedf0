#!/usr/bin/env bash
# Trains the built-in Go playout policies and the ranking for 9x9 again. DATA holds pro9 and ogs9_dan,
# and NETWORK is one of KataGo's; see docs/play/go.md.
set -euo pipefail
usage="usage: rebuild.sh DATA NETWORK"
data=${1:?$usage} network=${2:?$usage}
work=${CARGO_TARGET_DIR:-target}/go-policies
labels=$work/go-al.model.labels

train() {
    cargo run --release -p kiban -- train alsb --game go --out "$work/go-$1.model" "${@:2}" \
        --set={method="$1",seed=1,threads=2,states=49,test_states=1,test_playouts=64} \
        --set={value_playouts=16,gradient_playouts=6,sb_baseline=true,sb_per_step=false}
}

# All three learn from the same labels. AL and SB start from 0, and AL+SB goes on from AL.
train al "$data"/{pro9,ogs9_dan}/train.tar.gz --teacher "puct,model=$network,playouts=2,seed=1" \
    --positions 50000 --set={iterations=4,al_rate=0.01}
train sb "$labels" --set={iterations=2,sb_rate=0.05}
train alsb "$labels" --set "model=$work/go-al.model" --set={iterations=2,al_rate=0.0005,sb_rate=0.02}

cargo run --release -p kiban -- train patterns "$data"/{pro9,ogs9_dan}/train.tar.gz \
    --teacher "puct,model=$network,playouts=1,seed=1" --student patterns --positions 600000 \
    --out "$work/go-ranking-9x9.model" --set={seed=1,epochs=3}

cp "$work"/go-{al,sb,alsb,ranking-9x9}.model "$(dirname "$0")"
