#!/usr/bin/env bash
# Plays one of the matches behind the figures in docs/measurements/.
# Usage: strength.sh MATCH DATA [PEER|TECHNIQUE|RULE] [more flags of kiban match]. DATA is the public data's folder.
# Your --games, --move-time or --seed replaces the match's own.
set -euo pipefail
usage="usage: strength.sh yaneuraou|shogi-built-in|shogi-peer|clocks|clocks-ponder|technique|strengths|katago|katago-visits|go-built-in|go-alsb|go-strengths|pachi|go-policies|alsb-shogi|alsb-renju|renju-default|renju-peer|opening-rule|constraints DATA [PEER|TECHNIQUE|RULE]"
name=${1:?$usage} data=${2:?$usage}
shift 2
kiban=${KIBAN:-$(dirname "$0")/../target/release/kiban}

shogi=(--game shogi --openings "$data/shogi/openings/taya36.sfen" --opening-order random)
renju=(--game renju --openings "$data/renju/openings/gomocup2026_renju15_piskvork.txt" --max-moves 150)
go=(--game go --rule chinese --size 19 --openings "$data/go/pro19/test.tar.gz" --opening-order random --opening-plies 4)
decided=(--resign-score 2000 --max-moves 320)

case $name in
yaneuraou | shogi-built-in)
    match=(--engine alphabeta,variety=0 --move-time 100ms --games 200)
    [ "$name" = shogi-built-in ] || match=(--engine "alphabeta,model=$data/networks/shogi/nn.bin,variety=0" --move-time 300ms --games 300)
    match+=("${shogi[@]}" --resign-score 1500 --max-moves 300 --engine "cmd:${1:?$usage}" --time-margin 3s)
    # Without the last four, YaneuraOu keeps back over a second a move.
    for option in "EvalDir=$(realpath "$data/networks/shogi")" USI_OwnBook=false Threads=1 USI_Hash=16 \
        NetworkDelay=0 NetworkDelay2=0 MinimumThinkingTime=1 RoundUpToFullSecond=false; do
        match+=(--engine-set "2:option.$option")
    done
    shift
    ;;
shogi-peer)
    match=("${shogi[@]}" "${decided[@]}" --engine alphabeta --engine "cmd:${1:?$usage}" --move-time 20ms --time-margin 3s --games 140)
    shift
    ;;
katago | katago-visits)
    match=(--game go --rule chinese --engine "puct,model=$data/networks/go/g170-b6c96-s175395328-d26788732.bin.gz,hash_mb=256"
        --engine "cmd:${1:?$usage}")
    if [ "$name" = katago ]; then
        match+=(--move-time 100ms --time-margin 2s)
    else
        # PEER's config must give KataGo its visits.
        match+=(--set playouts=100 --move-time 60s --size 9 --komi 7 --games 400
            --openings "$data/go/ogs9_dan/test.tar.gz" --opening-order random --opening-plies 4)
    fi
    shift
    ;;
go-built-in)
    match=("${go[@]}" --engine puct --engine "cmd:${1:?$usage}" --move-time 300ms --time-margin 2s --games 60)
    shift
    ;;
go-alsb) match=("${go[@]}" --engine puct --engine alsb,resign_below=0.1 --move-time 300ms --time-margin 2s --games 60) ;;
go-strengths)
    for strength in {2..19}; do
        "$0" go-strength "$data" --engine "puct,strength=$strength" --engine "puct,strength=$((strength - 1))" "$@"
    done
    exit
    ;;
go-strength) match=(--game go --rule chinese --size 9 --move-time 5s --games 60) ;;
pachi)
    # Pachi keeps most of a short time back, so PEER limits its playouts. Give Kiban its mean time.
    match=(--game go --rule chinese --engine alsb --engine "cmd:${1:?$usage}" --time-margin 10s)
    shift
    ;;
go-policies)
    match=(--game go --engine alsb,method=al --engine alsb,method=sb --engine alsb,method=alsb --nodes 120
        --set resign_below=0.15 --games 600)
    ;;
clocks | clocks-ponder)
    match=("${shogi[@]}" --engine alphabeta --engine alphabeta --time 10s --increment 100ms --time-margin 0 --games 100)
    [ "$name" = clocks ] || match+=(--ponder)
    ;;
technique)
    match=("${shogi[@]}" "${decided[@]}" --engine alphabeta --engine "alphabeta,without=${1:?$usage}" --move-time 10ms --games 400)
    shift
    ;;
strengths)
    for strength in {2..19}; do
        "$0" strength "$data" --engine "alphabeta,strength=$strength" --engine "alphabeta,strength=$((strength - 1))" "$@"
    done
    exit
    ;;
strength) match=("${shogi[@]}" --max-moves 320 --move-time 500ms --games 60) ;;
alsb-shogi) match=("${shogi[@]}" --max-moves 320 --engine alsb --engine uct --move-time 20ms --games 60) ;;
alsb-renju) match=("${renju[@]}" --engine alsb --engine uct --move-time 20ms --games 48) ;;
renju-default) match=("${renju[@]}" --engine plans+alphabeta --engine alphabeta --move-time 30ms --games 240) ;;
opening-rule)
    match=(--game renju --opening-rule "${1:?$usage}" --max-moves 150 --engine plans+alphabeta --engine plans+alphabeta
        --move-time 30ms --time-margin 1s --games 100)
    shift
    ;;
constraints)
    paper=plans+alphabeta,check=false
    match=("${renju[@]}" --engine "$paper" --engine "$paper,constraints=false" --nodes 1000 --games 240 --set variety=100)
    ;;
renju-peer)
    openings=$(mktemp)
    trap 'rm -f "$openings"' EXIT
    "$kiban" openings --game renju --count 100 --seed 7 >"$openings"
    # Rapfi keeps 30 ms of each move back.
    match=(--game renju --openings "$openings" --max-moves 150 --engine plans+alphabeta --engine "cmd:${1:?$usage}"
        --move-time 500ms --engine-set 2:move_time=530ms --time-margin 2s --games 200)
    shift
    ;;
*) echo "$usage" >&2 && exit 1 ;;
esac
# At such short times the usual margin would be much of the move, so only the clock matches keep it.
[[ $name = clocks* ]] || match+=(--set clock.margin=0)
match+=(--seed 1)
for place in "${!match[@]}"; do
    flag=${match[place]-}
    if [[ $flag =~ ^--(games|move-time|seed)$ && " $* " = *" $flag"[\ =]* ]]; then
        unset 'match[place]' 'match[place + 1]'
    fi
done
"$kiban" match --set hash_mb=16 --records none "${match[@]}" "$@"
