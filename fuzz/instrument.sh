#!/usr/bin/env bash
# Runs the compiler that Cargo gives it, adding the coverage counters that libFuzzer reads.
set -euo pipefail
# A build script is not linked with libFuzzer, and Cargo's own questions have no crate.
case ${CARGO_CRATE_NAME:-} in "" | build_script_*) exec "$@" ;; esac
coverage=(level=4 inline-8bit-counters pc-table trace-compares)
exec "$@" -Cdebuginfo=0 -Cpasses=sancov-module "${coverage[@]/#/-Cllvm-args=-sanitizer-coverage-}"
