#!/usr/bin/env bash
# Plays one of the matches behind the figures in docs/measurements/.
# Usage: strength.sh MATCH DATA [PEER|TECHNIQUE] [more flags of kiban match]. DATA is the public data's folder.
set -euo pipefail
usage="usage: strength.sh fairy-odds|fairy|fairy-ahead|clocks|clocks-ponder|techniques|technique|levels|alsb-shogi|alsb-renju|renju-default|renju-peer|constraints DATA [PEER|TECHNIQUE]"
name=${1:?$usage} data=${2:?$usage}
shift 2
kiban=${KIBAN:-$(dirname "$0")/../target/release/kiban}

shogi=(--game shogi --openings "$data/shogi/openings/taya36.sfen" --opening-order random)
renju=(--game renju --openings "$data/renju/openings/gomocup2026_renju15_piskvork.txt" --max-moves 150)
decided=(--resign-score 2000 --max-moves 320)
# Left to itself, Fairy-Stockfish uses a quarter of a short byoyomi. These options make it use all.
fairy=(--engine alphabeta --engine cmd:fairy-stockfish --engine-set "2:option.Move Overhead=0"
    --engine-set "2:option.Slow Mover=1000" --engine-set "2:option.Minimum Thinking Time=50")

case $name in
fairy-odds) match=("${shogi[@]}" "${decided[@]}" "${fairy[@]}" --move-time 50ms --engine-set 1:time_odds=5 --games 200) ;;
fairy) match=("${shogi[@]}" "${decided[@]}" "${fairy[@]}" --move-time 50ms --games 200) ;;
fairy-ahead)
    match=("${shogi[@]}" "${decided[@]}" "${fairy[@]}" --engine-set "2:option.Minimum Thinking Time=100"
        --move-time 5ms --engine-set 2:time_odds=20 --games 100)
    ;;
clocks | clocks-ponder)
    match=("${shogi[@]}" --engine alphabeta --engine alphabeta --time 10s --increment 100ms --time-margin 0 --games 100)
    [ "$name" = clocks ] || match+=(--ponder)
    ;;
techniques)
    match=("${shogi[@]}" "${decided[@]}" --format gauntlet --move-time 5ms --games 200 --engine alphabeta)
    for technique in quiescence exchange history finisher static_cut null_move futility late_moves reductions extensions; do
        match+=(--engine "alphabeta,without=$technique")
    done
    ;;
technique)
    match=("${shogi[@]}" "${decided[@]}" --engine alphabeta --engine "alphabeta,without=${1:?$usage}" --move-time 10ms --games 400)
    shift
    ;;
levels)
    for level in 2 3 4 5 6 7 8; do
        "$0" level "$data" --engine "alphabeta,level=$level" --engine "alphabeta,level=$((level - 1))" "$@"
    done
    exit
    ;;
level) match=("${shogi[@]}" --max-moves 320 --move-time 300ms --games 20) ;;
alsb-shogi) match=("${shogi[@]}" --max-moves 320 --engine alsb --engine uct --move-time 20ms --games 60) ;;
alsb-renju) match=("${renju[@]}" --engine alsb --engine uct --move-time 20ms --games 48) ;;
renju-default) match=("${renju[@]}" --engine plans+alphabeta --engine alphabeta --move-time 30ms --games 240) ;;
constraints)
    paper=plans+alphabeta,check=false
    match=("${renju[@]}" --engine "$paper" --engine "$paper,constraints=false" --nodes 1000 --games 240 --set variety=100)
    ;;
renju-peer)
    match=("${renju[@]}" --engine plans+alphabeta --engine "cmd:${1:?$usage}" --move-time 200ms --time-margin 2s --games 120)
    shift
    ;;
*) echo "$usage" >&2 && exit 1 ;;
esac
# At such short times the usual margin would be much of the move, so only the clock matches keep it.
[[ $name = clocks* ]] || match+=(--set clock.margin=0)
exec "$kiban" match --seed 1 --set hash_mb=16 --records none "${match[@]}" "$@"
