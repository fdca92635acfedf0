#!/usr/bin/env bash
# Builds the Windows archive on Debian 12, and plays a game in each protocol under Wine.
# It needs the packages gcc-mingw-w64-x86-64, wine and wine64. CI does not run it.
set -euo pipefail
cd "$(dirname "$0")/.."
triple=x86_64-pc-windows-gnu
export CARGO_TARGET_DIR=$PWD/target/windows
work=$CARGO_TARGET_DIR fixture=$PWD/tests/fixtures/unruly.c try=$PWD/scripts/try_release.py
for need in x86_64-w64-mingw32-gcc wine; do
    command -v $need >/dev/null || { echo "$need is not installed" >&2 && exit 1; }
done

[ -d "$(rustc --print sysroot)/lib/rustlib/$triple" ] || rustup target add $triple
archive=$(scripts/release.sh --target $triple)

trial="$work/trial/棋盤 folder"
rm -rf "$work/trial"
python3 -m zipfile -e "$archive" "$trial"
cd "$trial"/kiban-*
export WINEPREFIX=$work/wine WINEDEBUG=-all LC_ALL=C.UTF-8

# Rust's standard library takes its random numbers from a function that Wine 8 lacks.
x86_64-w64-mingw32-gcc -shared -o bcryptprimitives.dll -x c - -ladvapi32 <<'C'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) {
    return RtlGenRandom(data, size);
}
C

fail() { echo "FAILED: $1" >&2 && exit 1; }
RUNNER=wine python3 "$try" kiban.exe
wine kiban.exe plugin list --json >plugins.json
grep -q 'kiban_plugin_alphabeta.dll' plugins.json || fail "the plugins are not listed"
! grep -q '^    "source": "built-in"' plugins.json || fail "a plugin did not load from its DLL"

wine kiban.exe plugin new flat --lang c
make -C flat OS=Windows_NT CC=x86_64-w64-mingw32-gcc
wine kiban.exe plugin check flat
wine kiban.exe plugin pack flat --out flat.zip
wine kiban.exe plugin install flat.zip

# A plugin that misbehaves at every tenth search must cost no answer, and print nothing to the GUI.
mkdir unruly
x86_64-w64-mingw32-gcc -shared -Iinclude -o unruly/unruly.dll "$fixture"
unruly=(wine kiban.exe --plugin-dir unruly --algorithm unruly --set clock.move_time=50ms)
for fault in segfault abort exit spin leak print; do
    printf 'genmove b\ngenmove w\n%.0s' {1..50} |
        "${unruly[@]}" --set period=10 --set fault=$fault >answers 2>"$fault.log"
    [ "$(grep -cE '^= ([A-T][0-9]+|pass)' answers)" = 100 ] || fail "$fault: a move is missing"
    [ "$(grep -c . answers)" = 100 ] || fail "$fault: a print reached the GUI"
done
has_child() { pgrep -f 'kiban.exe.* plugin host' >/dev/null; }
"${unruly[@]}" --set fault=spin < <(echo lz-analyze 10 && sleep 20) >/dev/null &
sleep 5
has_child || fail "the plugin has no process of its own"
kill -KILL $!
sleep 3
! has_child || fail "a plugin outlived its host"

play() {
    wine kiban.exe match --games 2 --move-time 50ms --time-margin 2s --out "games/$1" --game "$@"
    [ "$(wc -l <"games/$1/games.jsonl")" = 2 ] || fail "$1: a game is missing"
    ! grep -E '"reason":"(time|forfeit|illegal move)"' "games/$1/games.jsonl" || fail "$1: an engine failed"
}
play shogi --engine alphabeta --engine flat --ponder
play go --size 5 --engine puct --engine flat
play renju --engine "cmd:./pbrain-kiban.exe" --engine flat
play sheets/breakthrough5x5.kif --engine uct --engine flat
wine kiban.exe selfplay --game shogi --games 2 --out selfplay
wine kiban.exe plugin remove flat
echo "Every protocol was played under Wine with $archive"
