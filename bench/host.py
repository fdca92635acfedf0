"""Measures the release binary from outside: stop latency, and two threads against one.

python3 bench/host.py
"""

import statistics
import time

from engine import KIBAN, running

UCT = (KIBAN, "--algorithm", "uct")

# The set-up, the line that answers it, what starts a search, what stops it, and the reply.
STOPS = {
    "USI stop": ("isready", "readyok", "go infinite", "stop", "bestmove"),
    "GTP 19x19, next command": ("1 boardsize 19", "=1", "lz-analyze 1000", "2 name", "=2"),
    "Gomocup YXSTOP": (
        "START 15\nINFO timeout_turn 99000",
        "OK",
        "BOARD\n7,7,2\nDONE",
        "YXSTOP",
        "MESSAGE",
    ),
}

# What makes a fresh search of a fixed number of playouts, the reply, and that number.
SEARCHES = {
    "Go 9x9": ("boardsize 9\n1 genmove b", "=1", 150_000),
    "Go 19x19": ("boardsize 19\n1 genmove b", "=1", 40_000),
    "renju": ("START 15\nINFO rule 4\nTURN 7,7", "MESSAGE", 200_000),
    "shogi": ("usinewgame\ngo", "bestmove", 400_000),
}


def stop_latency(name: str, threads: int) -> None:
    prepare, ready, start, stop, reply = STOPS[name]
    delays = []
    with running(*UCT, "--set", f"threads={threads}") as engine:
        engine.send(prepare)
        engine.until(ready)
        for attempt in range(100):
            engine.send(start)
            time.sleep(0.03 + 0.0007 * attempt)
            started = time.perf_counter()
            engine.send(stop)
            engine.until(reply)
            delays.append(1000 * (time.perf_counter() - started))
    median, worst = statistics.median(delays), max(delays)
    print(f"{name}, {threads} threads: median {median:.2f} ms, worst of 100 {worst:.2f} ms")


def rate(name: str, threads: int) -> float:
    search, reply, playouts = SEARCHES[name]
    with running(*UCT, "--set", f"threads={threads}", "--set", f"playouts={playouts}") as engine:
        started = time.perf_counter()
        engine.send(search)
        engine.until(reply)
        return playouts / (time.perf_counter() - started)


def scaling(name: str) -> None:
    rounds = [(rate(name, 1), rate(name, 2)) for _ in range(7)]
    one, two = (statistics.median(rates) for rates in zip(*rounds, strict=True))
    print(f"{name}: {one:,.0f} playouts/s on one thread, {two:,.0f} on two: {two / one:.2f}x")


def main() -> None:
    for name in STOPS:
        for threads in (1, 2):
            stop_latency(name, threads)
    for name in SEARCHES:
        scaling(name)


if __name__ == "__main__":
    main()
