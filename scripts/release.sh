#!/usr/bin/env bash
# Builds a release archive and prints its path: a .zip for Windows, or else a .tar.gz.
# Its checksum lies beside it, in the form that `sha256sum --check` reads.
# Usage: release.sh [--target TRIPLE] [other arguments for cargo build]
set -euo pipefail
cd "$(dirname "$0")/.."
cargo=${CARGO:-cargo}
out=${CARGO_TARGET_DIR:-target}

triple=$(rustc --print host-tuple) built=$out/release
if [ "${1:-}" = --target ]; then
    triple=${2:?--target needs a triple} built=$out/$2/release
fi
"$cargo" build --locked --release "$@"

version=$(sed -n 's/^version = "\(.*\)"$/\1/p' Cargo.toml)
name=kiban-$version-$triple
case $triple in
*-windows-*) exe=.exe library=kiban_plugin_NAME.dll ;;
*-apple-*) exe='' library=libkiban_plugin_NAME.dylib ;;
*) exe='' library=libkiban_plugin_NAME.so ;;
esac

folder=$out/dist/$name
rm -rf "$folder" "$folder".{zip,tar.gz}
mkdir -p "$folder"/{plugins,include}
cp "$built/kiban$exe" "$folder"
# Piskvork runs only programs that are named so.
cp "$built/kiban$exe" "$folder/pbrain-kiban$exe"
for dylib in plugins/*/dylib; do
    cp "$built/${library/NAME/$(basename "$(dirname "$dylib")")}" "$folder/plugins"
done
cp protocol/abi/include/kiban.h "$folder/include"
cp -R configs docs CHANGELOG.md README*.md LICENSE-* "$folder"
cp -R games/gdl/sheets "$folder/sheets"

cd "$out/dist"
if [ -n "$exe" ]; then
    archive=$name.zip
    python3 -m zipfile -c "$archive" "$name"
else
    archive=$name.tar.gz
    tar -czf "$archive" "$name"
fi
digest='import hashlib, sys; print(hashlib.sha256(sys.stdin.buffer.read()).hexdigest(), end="")'
echo "$(python3 -c "$digest" <"$archive")  $archive" >"$archive.sha256"
echo "$PWD/$archive"
