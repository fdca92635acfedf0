#!/usr/bin/env bash
# Fuzzes the named targets, or all of them, with libFuzzer. It needs a C++ compiler.
# Usage: run.sh SECONDS [TARGET...]. Corpora and findings go to target/fuzz.
set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1:?usage: run.sh SECONDS [TARGET...]}
work=$PWD/target/fuzz

# Only Kiban's own crates are instrumented, so the dependencies that the tests built serve here too.
RUSTC_WORKSPACE_WRAPPER=$PWD/fuzz/instrument.sh \
    cargo build --locked --workspace --example fuzzer --features kiban-fuzz/libfuzzer
mkdir -p "$work"
fuzzer=$work/fuzzer
cp "${CARGO_TARGET_DIR:-target}/debug/examples/fuzzer" "$fuzzer"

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
