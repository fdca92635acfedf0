#!/usr/bin/env bash
# Rebuilds go.bin.gz in about four hours on one core, or less where PyTorch finds a GPU.
# Usage: rebuild.sh DATA SMALL LARGE. DATA holds pro19, pro9 and ogs9_dan. SMALL and LARGE are
# KataGo's networks g170-b6c96 and g170e-b10c128. If it is stopped, run it again to go on.
set -euo pipefail
usage="usage: rebuild.sh DATA SMALL LARGE"
data=${1:?$usage} small=${2:?$usage} large=${3:?$usage}
root=$(dirname "$0")/../../..
work=$root/target/go-network

label() {
    [ -e "$work/$2.done" ] && return
    cargo run --release --manifest-path "$root/Cargo.toml" --example label_positions -- \
        "$1" "$work/$2" "$3" "$4" "$data"/{pro19,pro9,ogs9_dan}/train.tar.gz
    touch "$work/$2.done"
}
train() { python3 "$root/plugins/puct/training/train.py" --out "$work/go.bin.gz" "$@"; }

# The small teacher labels three times as fast, and the large one has the last word.
label "$small" small 1 400000
label "$large" large 6 330000
# Each stage goes on from the checkpoint of the one before, with its own fall of the learning rate.
train "$work/small" --steps 6600 --rate 0.01
train "$work/small" "$work/large" --steps 27500 --cooling 21000 --pause 17600
train "$work/large" --steps 24500 --cooling 14600
train "$work/small" "$work/large" --steps 56000 --cooling 24000 --pause 37000
train "$work/large" --steps 56000 --cooling 24000 --pause 44500
train "$work/large" --steps 72000 --cooling 44000 --pause 54500
train "$work/large" --steps 66000 --cooling 29300
cp "$work/go.bin.gz" "$root/plugins/puct/models/go.bin.gz"
