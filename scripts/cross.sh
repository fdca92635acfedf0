#!/usr/bin/env bash
# Type-checks the workspace for Windows and macOS, and tries the kernels and the binary for ARM under qemu.
# It needs the Debian packages gcc-aarch64-linux-gnu and qemu-user. Its arguments go to cargo.
set -euo pipefail
cd "$(dirname "$0")/.."
arm=aarch64-unknown-linux-gnu others=(x86_64-pc-windows-gnu aarch64-apple-darwin)
for triple in $arm "${others[@]}"; do
    [ -d "$(rustc --print sysroot)/lib/rustlib/$triple" ] || rustup target add "$triple"
done

export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu"
cargo test --locked --target $arm -p kiban-game -p kiban-puct -p kiban-network -p kiban-alphabeta \
    --lib --test network --test alphabeta "$@"
cargo build --locked --target $arm -p kiban "$@"
RUNNER=$CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER scripts/try_release.py target/$arm/debug/kiban

# A type check links nothing, so the C and assembly of the dependencies need not be built.
for triple in "${others[@]}"; do
    TARGET_CC=true TARGET_AR=true cargo check --locked --target "$triple" --all-targets "$@"
done
