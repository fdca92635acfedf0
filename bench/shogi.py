"""Measures the shogi search's nodes a second beside another engine that reads the same nn.bin.

python3 bench/shogi.py PEER EVAL_DIR POSITIONS

POSITIONS has an SFEN in the first column of each line, such as networks/shogi/evals.tsv.
"""

import statistics
import sys
import time
from contextlib import ExitStack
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


def rates(runs: list[tuple[str, dict[str, str]]], sfens: list[str]) -> list[float]:
    """The engines take turns at each position, so that a slow spell hits them all alike."""
    with ExitStack() as stack:
        engines = [stack.enter_context(running(program)) for program, _ in runs]
        for engine, (_, options) in zip(engines, runs, strict=True):
            prepare(engine, options)
        turns = [[search(engine, sfen) for engine in engines] for sfen in sfens]
    by_engine = zip(*turns, strict=True)
    return [sum(nodes for nodes, _ in it) / sum(seconds for _, seconds in it) for it in by_engine]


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
    rounds = [rates(runs, sfens) for _ in range(ROUNDS)]
    theirs, one, two = (statistics.median(column) for column in zip(*rounds, strict=True))
    print(f"peer: {theirs:,.0f} nodes/s")
    print(f"kiban: {one:,.0f} nodes/s, {one / theirs:.2f}x the peer")
    print(f"kiban on two threads: {two:,.0f} nodes/s, {two / one:.2f}x one thread")


if __name__ == "__main__":
    main()
