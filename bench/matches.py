"""Measures the match runner on Linux: its cost for a move and its memory, or its speed by a peer's.

python3 bench/matches.py [PATH/TO/c-gomoku-cli]
"""

import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from engine import KIBAN

GAMES = 1000


@dataclass
class Run:
    seconds: float
    # The process's own, without those of its children.
    cpu_seconds: float
    peak_kib: int
    moves: int


def measure(command: list[str]) -> Run:
    """Runs a runner in a new folder, where it leaves games.jsonl or games.sgf."""
    with tempfile.TemporaryDirectory() as folder:
        started, peak = time.perf_counter(), 0
        quiet = subprocess.DEVNULL
        process = subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet)
        about = Path("/proc") / str(process.pid)
        # A process that has ended but is not yet waited for still shows its times.
        while found := re.search(r"VmHWM:\s*(\d+)", (about / "status").read_text()):
            peak = int(found[1])
            time.sleep(0.01)
        seconds = time.perf_counter() - started
        ticks = (about / "stat").read_text().rsplit(")", 1)[1].split()[11:13]
        assert process.wait() == 0, command
        ours = Path(folder, "games.jsonl")
        if ours.exists():
            games = map(json.loads, ours.read_text().splitlines())
            # In a GDL game every role makes a move at each step.
            moves = sum(len(game["moves"]) * len(game.get("goals", [0])) for game in games)
        else:
            moves = len(re.findall(r";[BW]\[", Path(folder, "games.sgf").read_text()))
        return Run(seconds, sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK"), peak, moves)


def kiban(game: str, games: int, *flags: str) -> Run:
    return measure([KIBAN, "match", "--game", game, "--games", str(games), "--out", ".", *flags])


def gomoku(instant: str, games: int, concurrency: int = 1) -> Run:
    engines = [word for seed in (1, 2) for word in ("--engine", f"cmd:{instant} {seed}")]
    flags = ["--rule", "freestyle", "--move-time", "1s", "--concurrency", str(concurrency)]
    return kiban("renju", games, *engines, *flags)


def cost() -> None:
    sheet = Path(__file__).resolve().parent.parent / "games/gdl/sheets/breakthrough5x5.kif"
    for name, game, games, board in [
        ("shogi", "shogi", 60, []),
        ("Go 9x9", "go", 200, []),
        ("Go 19x19", "go", 40, ["--size", "19"]),
        ("renju", "renju", 200, []),
        ("GDL Breakthrough 5x5", str(sheet), 200, []),
    ]:
        run = kiban(game, games, "--algorithm", "uct", "--nodes", "1", "--seed", "1", *board)
        print(f"{name}: {1000 * run.cpu_seconds / run.moves:.3f} ms of the runner's CPU a move")


def memory(instant: str) -> None:
    for games in (1000, 10_000):
        run = gomoku(instant, games)
        cpu, whole = (1000 * seconds / run.moves for seconds in (run.cpu_seconds, run.seconds))
        print(
            f"gomoku, {games:,} games: peak {run.peak_kib / 1024:.1f} MiB; {cpu:.3f} ms of the "
            f"runner's CPU a move, and {whole:.3f} ms in all"
        )


def beside_peer(instant: str, peer: str, concurrency: int) -> None:
    command = [peer, "-each", "tc=0/1", "-rule", "0", "-boardsize", "15", "-sgf", "games.sgf"]
    command += ["-games", str(GAMES), "-concurrency", str(concurrency)]
    for seed in (1, 2):
        command += ["-engine", f"cmd={instant} {seed}", f"name={seed}"]
    rounds = [(gomoku(instant, GAMES, concurrency), measure(command)) for _ in range(5)]
    ours, theirs = (
        statistics.median(run.moves / run.seconds for run in runs)
        for runs in zip(*rounds, strict=True)
    )
    print(
        f"{concurrency} at once: {ours:,.0f} moves/s, c-gomoku-cli {theirs:,.0f}: "
        f"{ours / theirs:.2f}x"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        instant = str(Path(folder, "instant"))
        source = Path(__file__).with_name("instant.c")
        subprocess.run(["cc", "-O2", "-o", instant, source], check=True)
        if len(sys.argv) > 1:
            for concurrency in (1, 2):
                beside_peer(instant, str(Path(sys.argv[1]).resolve()), concurrency)
        else:
            cost()
            memory(instant)


if __name__ == "__main__":
    main()
