"""How often a stronger engine agrees with `kiban review`.

python3 bench/review.py RECORDS 'YANEURAOU' 'setoption name EvalDir value DIR' ...   for shogi
python3 bench/review.py RECORDS NETWORK                                             for Go

The Go games are those of a match on 9x9, under Chinese rules with a komi of 7.5.
"""

import json
import math
import re
import subprocess
import sys
import time
from collections.abc import Iterator

from engine import KIBAN, Engine, Result, running

SHOGI_NODES, GO_VISITS = 1_000_000, 400


def shogi_rates(engine: Engine, game: Result) -> Iterator[float]:
    """The win rate of the side to move, in each position of the game."""
    moves = [it["move"] for it in game["moves"]]
    for ply in range(len(moves) + 1):
        engine.send(f"position startpos moves {' '.join(moves[:ply])}", f"go nodes {SHOGI_NODES}")
        scores = re.findall(r"score (cp|mate) (-?\d+)", " ".join(engine.until("bestmove")))
        kind, value = scores[-1] if scores else ("mate", "0")
        yield float(int(value) > 0) if kind == "mate" else 1 / (1 + math.exp(-int(value) / 600))


def go_rates(engine: Engine, game: Result) -> Iterator[float]:
    moves = [[it["side"][0], it["move"]] for it in game["moves"]]
    query = {"id": "game", "rules": "chinese", "boardXSize": 9, "boardYSize": 9, "moves": moves}
    turns = list(range(len(moves) + 1))
    engine.send(json.dumps(query | {"maxVisits": GO_VISITS, "analyzeTurns": turns}))
    results = [json.loads(engine.until("{")[-1]) for _ in turns]
    for result in sorted(results, key=lambda it: it["turnNumber"]):
        yield (result["moveInfos"] or [result["rootInfo"]])[0]["winrate"]


def main() -> None:
    records, reference, *options = sys.argv[1:]
    started = time.perf_counter()
    lines = subprocess.check_output([KIBAN, "review", "--json", records]).splitlines()
    games, spent = [json.loads(line) for line in lines], time.perf_counter() - started
    is_go = games[0]["game"] == "go"
    judged: list[tuple[str | None, float]] = []
    with running(*([KIBAN, "analysis", "-model"] if is_go else []), reference) as engine:
        if not is_go:
            engine.send(*options, "isready")
            engine.until("readyok")
        for game in games:
            rates = list((go_rates if is_go else shogi_rates)(engine, game))
            losses = (before + after - 1 for before, after in zip(rates, rates[1:], strict=False))
            judged += zip((it["label"] for it in game["moves"]), losses, strict=True)
    big = [label for label, loss in judged if loss >= 0.2]
    blunders = [loss for label, loss in judged if label == "blunder"]
    print(f"{len(games)} games with {len(judged)} moves were reviewed in {spent:.0f} s")
    print(f"{sum(map(bool, big))} of the {len(big)} moves that lose 20% have a label")
    print(f"{sum(it >= 0.1 for it in blunders)} of the {len(blunders)} blunders lose 10%")


if __name__ == "__main__":
    main()
