"""Measures the shogi search's nodes a second beside another engine that reads the same nn.bin.

python3 bench/shogi.py PEER EVAL_DIR POSITIONS

POSITIONS has an SFEN in the first column of each line, such as networks/shogi/evals.tsv.
"""

import statistics
import sys
import time
from pathlib import Path

from engine import KIBAN, Engine, running

POSITIONS = 15
MILLISECONDS = 300
ROUNDS = 3

PEER_OPTIONS = {
    "USI_OwnBook": "false",
    "NetworkDelay": "0",
    "NetworkDelay2": "0",
    "MinimumThinkingTime": "1",
    "RoundUpToFullSecond": "false",
    "PvInterval": "0",
}


def prepare(engine: Engine, options: dict[str, str]) -> None:
    engine.send("usi")
    engine.until("usiok")
    engine.send(*(f"setoption name {name} value {value}" for name, value in options.items()))
    engine.send("isready")
    engine.until("readyok")


def search(engine: Engine, sfen: str) -> tuple[int, float]:
    """The nodes, and the seconds on this script's clock."""
    engine.send(f"position sfen {sfen}", "go infinite")
    started = time.perf_counter()
    time.sleep(MILLISECONDS / 1000)
    engine.send("stop")
    words = next(line for line in reversed(engine.until("bestmove")) if " nodes " in line).split()
    if "mate" in words:
        return 0, 0.0
    return int(words[words.index("nodes") + 1]), time.perf_counter() - started


def rate(program: str, options: dict[str, str], sfens: list[str]) -> float:
    with running(program) as engine:
        prepare(engine, options)
        nodes, seconds = zip(*(search(engine, sfen) for sfen in sfens), strict=True)
    return float(sum(nodes) / sum(seconds))


def main() -> None:
    peer, folder, path = sys.argv[1:]
    lines = [line.split("\t")[0] for line in Path(path).read_text().splitlines() if "/" in line]
    sfens = lines[:: max(1, len(lines) // POSITIONS)][:POSITIONS]
    shared = {"EvalDir": str(Path(folder).resolve()), "USI_Hash": "256"}
    runs = [
        (peer, shared | PEER_OPTIONS | {"Threads": "1"}),
        (KIBAN, shared | {"threads": "1"}),
        (KIBAN, shared | {"threads": "2"}),
    ]
    rounds = [[rate(program, options, sfens) for program, options in runs] for _ in range(ROUNDS)]
    theirs, one, two = (statistics.median(rates) for rates in zip(*rounds, strict=True))
    print(f"peer: {theirs:,.0f} nodes/s")
    print(f"kiban: {one:,.0f} nodes/s, {one / theirs:.2f}x the peer")
    print(f"kiban on two threads: {two:,.0f} nodes/s, {two / one:.2f}x one thread")


if __name__ == "__main__":
    main()
