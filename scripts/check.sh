#!/usr/bin/env bash
# Formats, lints and tests one crate: scripts/check.sh plugins/tsume [TEST-FILTER]
set -euo pipefail
crate=$(realpath "${1:?name a crate by its folder, such as host/matches}")/Cargo.toml
shift
cargo fmt --manifest-path "$crate"
cargo clippy --manifest-path "$crate" --all-targets -- -D warnings
cargo test --manifest-path "$crate" "$@"
