"""Times mate solvers on the same problems, one after another, each on one thread.

python3 bench/tsume.py PROBLEMS... [--time 5] [--first 300] [--cshogi] [--usi PATH[,OPTION=VALUE]]

Problem files are tables with an `sfen` column, or one SFEN a line. Kiban and every --usi solver
get the same `go mate` and the same table size, and are timed from outside. Kiban stops at the first
proof. Only an answer within the time counts.
"""

import argparse
import csv
import multiprocessing
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from engine import KIBAN, Engine, running

# Whether it is a mate, or None if the solver gave up; and the seconds that it took.
Outcome = tuple[bool | None, float]


def read(path: Path) -> list[str]:
    lines = path.read_text().splitlines()
    if "sfen" not in lines[0].split("\t"):
        return lines
    return [row["sfen"] for row in csv.DictReader(lines, delimiter="\t")]


def is_ready(engine: Engine, *first: str) -> bool:
    """False if the solver has died, and must be started again."""
    try:
        engine.send(*first, "isready")
        engine.until("readyok")
    except (EOFError, BrokenPipeError):
        return False
    return True


def ask(engine: Engine, sfen: str, seconds: float) -> Outcome:
    engine.send("usinewgame", f"position sfen {sfen}")
    # Some solvers heed neither the time in `go mate` nor `stop`.
    killer = threading.Timer(seconds + 0.1, engine.process.kill)
    killer.start()
    started = time.perf_counter()
    engine.send(f"go mate {round(1000 * seconds)}")
    try:
        answer = engine.until("checkmate")[-1].split()[1:2]
    except EOFError:
        answer = []
    elapsed = time.perf_counter() - started
    killer.cancel()
    return None if answer in ([], ["timeout"]) else answer != ["nomate"], elapsed


def usi(spec: str, sfens: Sequence[str], seconds: float, hash_mb: int) -> Iterator[Outcome]:
    program, *options = spec.split(",")
    pending = deque(sfens)
    while pending:
        with running(program) as engine:
            engine.send("usi")
            engine.until("usiok")
            for option in [f"USI_Hash={hash_mb}", *options]:
                engine.send("setoption name {} value {}".format(*option.split("=", 1)))
            if not is_ready(engine):
                raise SystemExit(f"{program} does not start")
            while pending:
                mate, elapsed = ask(engine, pending.popleft(), seconds)
                yield mate, elapsed
                if mate is None or not is_ready(engine, "gameover draw"):
                    break


def cshogi_search(sfen: str) -> Outcome:
    solver, board = cshogi_solver()
    board.set_sfen(sfen)
    started = time.perf_counter()
    return True if solver.search(board) else None, time.perf_counter() - started


@cache
def cshogi_solver() -> tuple[Any, Any]:
    import cshogi  # type: ignore[import-untyped]

    return cshogi.DfPn(depth=1000, nodes=100_000_000, draw_ply=10_000), cshogi.Board()


def warm_up() -> None:
    cshogi_solver()


def cshogi_dfpn(sfens: Sequence[str], seconds: float) -> Iterator[Outcome]:
    """It has no clock, so it runs in a process that is ended when the time is up."""
    pending = deque(sfens)
    while pending:
        with multiprocessing.Pool(1) as pool:
            pool.apply(warm_up)
            try:
                while pending:
                    yield pool.apply_async(cshogi_search, [pending.popleft()]).get(seconds)
            except multiprocessing.TimeoutError:
                yield None, seconds


def report(name: str, outcomes: Iterator[Outcome], seconds: float) -> None:
    results = [(mate if taken <= seconds else None, taken) for mate, taken in outcomes]
    mates, refuted = (sum(mate is kind for mate, _ in results) for kind in (True, False))
    total = sum(min(taken, seconds) for _, taken in results)
    print(f"{name}: {mates} mates, {refuted} refuted, of {len(results)}; {total:.2f} s", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="+", type=Path)
    parser.add_argument("--time", type=float, default=5, help="seconds for each problem")
    parser.add_argument("--first", type=int, help="how many of each file's problems to try")
    parser.add_argument("--every", type=int, default=1, help="try only every Nth problem")
    parser.add_argument("--hash-mb", type=int, default=256)
    parser.add_argument("--usi", action="append", default=[], help="another USI solver")
    parser.add_argument("--cshogi", action="store_true", help="also cshogi's DfPn")
    args = parser.parse_args()
    sfens = [sfen for path in args.problems for sfen in read(path)[: args.first : args.every]]
    for spec in [f"{KIBAN},shortest=false", *args.usi]:
        report(Path(spec).name, usi(spec, sfens, args.time, args.hash_mb), args.time)
    if args.cshogi:
        report("cshogi", cshogi_dfpn(sfens, args.time), args.time)


if __name__ == "__main__":
    main()
