#!/usr/bin/env bash
# Fuzzes the named targets, or all of them, with libFuzzer. It needs a C++ compiler.
# Usage: run.sh SECONDS [TARGET...]. Corpora and findings go to target/fuzz.
set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1:?usage: run.sh SECONDS [TARGET...]}
work=$PWD/target/fuzz
triple=$(rustc --print host-tuple)

# Naming the target keeps these flags away from build scripts.
coverage=(level=4 inline-8bit-counters pc-table trace-compares)
RUSTFLAGS="-Cpasses=sancov-module ${coverage[*]/#/-Cllvm-args=-sanitizer-coverage-}" \
    CARGO_PROFILE_DEV_DEBUG=false CARGO_INCREMENTAL=0 \
    cargo build --locked -p kiban-fuzz --example fuzzer --features libfuzzer \
    --target "$triple" --target-dir "$work"
fuzzer=$work/$triple/debug/examples/fuzzer

targets=("${@:2}")
((${#targets[@]})) || mapfile -t targets < <(KIBAN_FUZZ=list "$fuzzer")
status=0
for target in "${targets[@]}"; do
    mkdir -p "$work/corpus/$target"
    KIBAN_FUZZ=$target KIBAN_CORPUS=$work/corpus/$target "$fuzzer" "$work/corpus/$target" \
        -max_total_time="$seconds" -timeout=10 -artifact_prefix="$work/$target-" \
        2>"$work/$target.log" || status=1
    echo "$target: $(tail -n 1 "$work/$target.log")"
done
exit "$status"
